// When a checkpoint is due. That is early enough for commits to go on while it is taken.
#pragma once

#include <algorithm>

#include "store/upkeep/tuning.hpp"

namespace belga::store {

// What has piled up since the last checkpoint.
struct CheckpointLoad {
  std::uint64_t page_bytes;
  std::uint64_t frames;
  std::uint64_t live_pages;
  std::uint64_t run_pages;       // They are among the live ones.
  std::uint64_t replaced_pages;  // The last checkpoint has them, and only the next can free them.
  std::uint64_t log_bytes;
  std::uint64_t pages_read_by_writes;
};

// The last eighth of a limit is for what comes while the checkpoint is being taken.
constexpr std::uint64_t well_within(std::uint64_t limit) { return limit - limit / 8; }

// A checkpoint of a store in memory may write all of it, so its log may be as long as it is.
inline std::uint64_t usual_log_bytes(const Tuning& limits, const CheckpointLoad& load) {
  constexpr std::uint64_t least_bytes = std::uint64_t{4} << 20;  // Writing it outlasts three syncs.
  return std::min(std::max(load.live_pages * load.page_bytes, least_bytes),
                  well_within(limits.log_bytes));
}

// Frames that were never used take no memory, so a small store's log can have some of theirs.
constexpr std::size_t memory_for_log(const CheckpointLoad& load) {
  constexpr std::size_t bytes = std::size_t{8} << 20;  // A small store's whole log stays mapped.
  return 2 * (load.live_pages + bytes / load.page_bytes) < load.frames ? bytes : 0;
}

// A quarter of slack, less most of what runs take, keeps the file within 1.5 times its data.
// A checkpoint may write the whole pool, so it must free at least as many pages.
constexpr bool has_replaced_too_many(const CheckpointLoad& load) {
  const std::uint64_t slack = load.live_pages / 4;
  return load.replaced_pages >
         std::max(slack - std::min(slack / 2, load.run_pages * 5 / 8), load.frames);
}

inline bool is_checkpoint_due(const Tuning& limits, const CheckpointLoad& load) {
  return load.log_bytes > usual_log_bytes(limits, load) || has_replaced_too_many(load) ||
         load.pages_read_by_writes > well_within(limits.pages_read_by_writes);
}

}  // namespace belga::store
