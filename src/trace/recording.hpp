#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>

#include "trace/generator.hpp"
#include "trace/key_survey.hpp"
#include "trace/reader.hpp"
#include "trace/spool.hpp"

namespace belga::trace {

// The ways in which a trace may be played.
struct Playback {
  bool has_sizes = false;
  bool has_text_keys = false;  // Even numbers are then given as they were written.
};

using DetailedVisit = std::function<void(std::span<const Request>, std::span<const Details>)>;

// What a trace says of the sizes of its values.
struct SizeTally {
  std::uint64_t count = 0;
  double bytes = 0;
  std::uint64_t largest = 0;

  void add(std::uint64_t size) {
    ++count;
    bytes += size;
    largest = std::max(largest, size);
  }
};

// A trace that has been read once and can be played any number of times, also by several threads.
// Reading it all first finds a bad line before a long run and not during it, settles the key type,
// and lets a pipe feed many structures. The requests wait in a spool, not in memory.
class Recording {
 public:
  Recording(Input& input, const ReadOptions& how, const TraceOptions& options = {});
  Recording(Input& input, Reading& reading, const TraceOptions& options);  // `input` takes notes.
  explicit Recording(const Workload& workload, const TraceOptions& options = {});

  // Gives the requests in order, a run at a time. Either all keys are numeric or none is.
  void play(const Visit& visit) const { play(as_asked(), without_details(visit)); }
  void play(Playback how, const DetailedVisit& visit) const {
    play_from(requests_start_, spool_.size(), how, visit);
  }
  // Gives the records that exist before the first request, if the trace has such.
  void play_load(const Visit& visit) const { play_load(as_asked(), without_details(visit)); }
  void play_load(Playback how, const DetailedVisit& visit) const {
    play_from(0, requests_start_, how, visit);
  }
  Playback as_asked() const { return {.has_sizes = asks_for_sizes_}; }

  std::uint64_t requests() const;
  std::uint64_t count(Op op) const { return counts_[static_cast<std::size_t>(op)]; }
  bool numeric() const { return numeric_; }
  const std::optional<std::uint64_t>& declared_keys() const { return declared_keys_; }
  std::size_t longest_key_bytes() const { return longest_key_bytes_; }
  bool has_store_keys() const { return has_store_keys_; }
  const SizeTally& sizes() const { return sizes_; }    // Of those given without a value.
  const SizeTally& values() const { return values_; }  // Of the values themselves.
  std::uint64_t seeks() const { return seeks_; }

 private:
  static DetailedVisit without_details(const Visit& visit) {
    return [&visit](std::span<const Request> run, std::span<const Details>) { visit(run); };
  }
  void record(const Request& request, const Details& details = {});
  void end_run();
  void play_from(std::uint64_t offset, std::uint64_t end, Playback how,
                 const DetailedVisit& visit) const;

  Spool spool_;
  std::string run_;
  std::size_t run_requests_ = 0;
  std::uint64_t requests_start_ = 0;
  std::array<std::uint64_t, 5> counts_{};
  bool numeric_ = true;
  std::optional<std::uint64_t> declared_keys_;
  std::size_t longest_key_bytes_ = sizeof(std::uint64_t);
  bool has_store_keys_ = false;
  bool asks_for_sizes_ = false;
  SizeTally sizes_;
  SizeTally values_;
  std::uint64_t seeks_ = 0;
};

}  // namespace belga::trace
