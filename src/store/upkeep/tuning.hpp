#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace belga::store {

// What tests may set, to reach in a small store what otherwise only a large one does.
struct Tuning {
  // A checkpoint comes before either of these is passed. Options::max_log_bytes applies too.
  std::uint64_t log_bytes = UINT64_MAX;
  std::uint64_t pages_read_by_writes = std::uint64_t{1} << 18;
  // If it is not zero, this takes the place of what the budget allows the write buffers, the
  // largest commit that is buffered, and the part of a log that is sorted in memory.
  std::size_t buffer_bytes = 0;
  // How many steps a call runs when upkeep has no thread. It is one unless this is set.
  std::function<unsigned()> steps_after_call = nullptr;
  // To shorten the file by fewer is not worth a sweep and a checkpoint.
  std::uint64_t few_pages = 256;
  // Milliseconds since 1970, in the place of the system's clock.
  std::function<std::int64_t()> clock = nullptr;
  // How long a shared writer's compaction waits for the others to leave an old checkpoint.
  std::chrono::milliseconds patience_with_readers{500};
};

}  // namespace belga::store
