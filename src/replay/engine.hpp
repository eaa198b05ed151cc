// Runs one structure over a trace: build it, empty the pool, replay, write back. Nothing here
// parses options or prints, and runs on different threads may share a trace.
#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "belga/db.hpp"
#include "belga/replay.hpp"
#include "replay/data/model.hpp"
#include "replay/tuning.hpp"

namespace belga::replayer {

struct Cost {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  std::uint64_t model_cost = 0;
  std::uint64_t path_switches = 0;
  std::uint64_t log_bytes = 0;

  friend Cost operator-(const Cost& a, const Cost& b) {
    return {a.reads - b.reads, a.writes - b.writes, a.model_cost - b.model_cost,
            a.path_switches - b.path_switches, a.log_bytes - b.log_bytes};
  }
};

struct ReplaySettings {
  double warmup = 0;  // This share of the requests runs first and is not counted.
  Paging paging = Paging::lru;
  // Told of each counted request, with its place in the trace from 1, outside the timed part.
  std::function<void(std::uint64_t, const trace::Request&, const Cost&)> per_request = {};
  // Told often how many requests are done, or nothing while the structure is built.
  std::function<void(std::optional<std::uint64_t>)> progress = {};
  bool warm_up_only = false;  // Skips the counted requests, so that the last write-back is all.
  bool bounds = false;        // Trees only.
};

// The signs that a trace was made on other data than it was replayed on.
struct Misfits {
  double records_wanted = 0;  // By scans.
  double records_scanned = 0;
  std::string absent_table = {};  // The trace reads it, and the origin lacks it.
};

struct ReplayResult {
  std::string name;
  bool is_tree = true;
  bool switches_paths = false;
  std::uint64_t B = 0;  // Trees only.
  std::uint64_t page_bytes = 0;
  std::uint64_t frames = 0;
  lab::Device device = lab::Device::direct;

  std::uint64_t keys = 0;  // At the start.
  Cost build = {};
  double build_seconds = 0;

  // Of the counted requests. The last write-back is in `cost` and `seconds`, but in no request.
  std::uint64_t requests = 0;
  std::uint64_t searches = 0;  // For an index, the gets.
  std::uint64_t found = 0;
  Cost cost = {};
  double seconds = 0;
  std::uint64_t median_transfers = 0;
  std::uint64_t p99_transfers = 0;
  std::uint64_t most_transfers = 0;
  std::uint64_t file_bytes = 0;
  std::uint64_t live_bytes = 0;             // For an index: of the pages in use.
  std::optional<Cost> optimal_paging = {};  // Its reads and writes.
  // The part of cost.writes that the warm-up owed when it ended, if the structure can tell.
  std::optional<std::uint64_t> warm_up_writes = {};
  std::optional<Tuning> tuning = {};       // As really used, by a tree that has one.
  std::optional<double> lower_bound = {};  // On the model cost.
  Misfits misfits = {};

  bool found_nothing() const { return searches != 0 && found == 0; }
  double per_request(std::uint64_t total) const {
    return requests == 0 ? 0 : static_cast<double>(total) / static_cast<double>(requests);
  }
  double io_per_request() const { return per_request(cost.reads + cost.writes); }
  double net_io_per_request() const {
    return per_request(cost.reads + cost.writes - warm_up_writes.value_or(0));
  }

  // Less may be written than was owed, because a page that is freed is never written.
  void discount_warm_up(std::uint64_t owed) { warm_up_writes = std::min(owed, cost.writes); }
};

// Warnings that the result may be of other data than was meant, each with its likely cause.
std::vector<std::string> doubts_about(const ReplayResult& result, const trace::Recording& trace,
                                      const DataModel& model);

// Fills in the keys and, for an offline tree, the future.
ReplayResult replay_tree(const std::string& name, lab::Options options, const trace::Ranks& ranks,
                         const ReplaySettings& settings = {});

struct IndexSetup {
  Options options = {.sync = false};
  lab::Device device = lab::Device::direct;
  std::filesystem::path scratch_directory = {};
  std::filesystem::path db = {};  // Where to keep the store. It must not exist.
  DataModel data = {};
  bool is_timed = true;  // Otherwise a buffered scratch store does not wait for the disk.
  std::optional<bool> compress = {};  // Nothing leaves the data as it is.
};

ReplayResult replay_index(const IndexSetup& setup, const trace::Trace& trace,
                          const ReplaySettings& settings = {});

}  // namespace belga::replayer
