// Runs a trace through the paper's trees and the store's indexes, and counts the disk transfers.
//
//   for (const belga::Figures& row : belga::replay(trace, {.trees = {"belga", "classic"}})) ...
//
// docs/command.md explains the options and the figures. Messages name options as the command does.
#pragma once

#include "belga/lab.hpp"
#include "belga/trace.hpp"

namespace belga {

enum class Paging { lru, opt };  // The pool is always LRU; opt is computed beside it.

// As a B: each tree gets the largest that its own node allows on the page.
inline constexpr std::uint64_t largest_fitting_B = UINT64_MAX;

// What one counted request cost.
struct RequestCost {
  std::string_view structure;
  std::uint64_t place = 0;  // In the trace, from 1.
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  std::optional<std::uint64_t> model_cost = {};  // Trees only.
};

struct ReplayOptions {
  // With neither list, the trees belga and classic.
  std::vector<std::string> trees = {};
  std::vector<std::string> indexes = {};
  std::optional<std::uint64_t> B = {};
  std::optional<std::uint64_t> page_bytes = {};
  // At most one of these three. The share is of the data, where 1 is all of it.
  std::optional<std::uint64_t> frames = {};
  std::optional<std::uint64_t> memory_bytes = {};
  std::optional<double> memory_share = {};
  lab::Device device = lab::Device::direct;
  std::filesystem::path scratch_directory = {};
  double warmup = 0;  // This share of the requests runs first, and is not counted.

  // Trees only. lab::Options explains the last four.
  Paging paging = Paging::lru;
  std::uint64_t seed = 1;
  std::optional<std::size_t> static_levels = {};
  double switch_probability = lab::Options{}.switch_probability;
  std::optional<std::size_t> fanout = {};

  // Indexes only.
  std::uint64_t value_bytes = 56;  // For values that the trace does not give.
  bool sync = false;
  std::filesystem::path db = {};  // Keeps the store of a single index there. It must not exist.

  ProgressHook progress = {};
  WarningHook warn = {};
  std::function<void(const trace::Request&, const RequestCost&)> on_request = {};
  std::function<void(const Figures&)> on_result = {};  // As soon as each structure is done.

  // Indexes only. Each starts from a copy of this store or dump. With neither list, the run is of
  // the store's own index.
  std::filesystem::path from = {};
  // Unless this is set, the default `value_bytes` gives way to a better guess where there is one.
  bool has_value_bytes = false;
  std::uint64_t seek_length = 1;  // The records that a scan reads, if the trace does not say.

  bool bounds = false;  // Trees only. Adds their model cost over the best lower bound.
};

// Throws what replay would throw for these options on any trace, and runs nothing.
BELGA_API void validate(const ReplayOptions& options);
// A row for each tree, and then for each index.
BELGA_API std::vector<Figures> replay(const trace::Trace& trace, const ReplayOptions& options = {});

}  // namespace belga
