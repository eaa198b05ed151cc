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

// A trace that has been read once and can be played any number of times, also by several threads.
// Reading it all first finds a bad line before a long run and not during it, settles the key type,
// and lets a pipe feed many structures. The requests wait in a spool, not in memory.
class Recording {
 public:
  Recording(Input& input, const ReadOptions& how, const TraceOptions& options = {});
  Recording(Input& input, Reading& reading, const TraceOptions& options);  // `input` takes notes.
  explicit Recording(const Workload& workload, const TraceOptions& options = {});

  // Gives the requests in order, in batches. Either all keys are numeric or none is.
  void play(const Visit& visit) const { play_from(requests_start_, spool_.size(), visit); }
  // Gives the records that exist before the first request, if the trace has such.
  void play_load(const Visit& visit) const { play_from(0, requests_start_, visit); }

  std::uint64_t requests() const;
  std::uint64_t count(Op op) const { return counts_[static_cast<std::size_t>(op)]; }
  bool numeric() const { return numeric_; }
  const std::optional<std::uint64_t>& declared_keys() const { return declared_keys_; }
  std::size_t longest_key_bytes() const { return longest_key_bytes_; }
  std::optional<std::uint64_t> largest_value_size() const { return largest_value_size_; }

 private:
  void record(const Request& request);
  void end_batch();
  void play_from(std::uint64_t offset, std::uint64_t end, const Visit& visit) const;

  Spool spool_;
  std::string batch_;
  std::size_t batch_requests_ = 0;
  std::uint64_t requests_start_ = 0;
  std::array<std::uint64_t, 5> counts_{};
  bool numeric_ = true;
  std::optional<std::uint64_t> declared_keys_;
  std::size_t longest_key_bytes_ = sizeof(std::uint64_t);
  std::optional<std::uint64_t> largest_value_size_;
};

}  // namespace belga::trace
