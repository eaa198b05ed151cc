// When a checkpoint is due. That is early enough for commits to go on while it is taken.
#pragma once

#include <algorithm>
#include <optional>

#include "store/read/meters.hpp"
#include "store/upkeep/tuning.hpp"

namespace belga::store {

// What has piled up since the last checkpoint.
struct CheckpointLoad {
  std::uint64_t page_bytes;
  std::uint64_t frames;
  std::uint64_t live_pages;
  std::uint64_t run_pages;  // These three are among the live ones.
  std::uint64_t value_pages;
  std::uint64_t inner_pages;
  std::uint64_t garbage_pages;   // What value pages have beside their live pieces.
  std::uint64_t replaced_pages;  // The last checkpoint has them, and only the next can free them.
  std::uint64_t log_bytes;
  std::uint64_t pages_read_by_writes;
  std::uint64_t expiring_bytes;
};

// A cache is given a size, and so takes more checkpoints than other stores to keep within twice its
// data.
constexpr bool is_cache(const CheckpointLoad& load) {
  return 3 * load.expiring_bytes > load.live_pages * load.page_bytes;
}

// The last eighth of a limit is for what comes while the checkpoint is being taken.
constexpr std::uint64_t well_within(std::uint64_t limit) { return limit - limit / 8; }

// A checkpoint of a store in memory may write all of it, so its log may be as long as it is. That
// of a larger store writes at most the pool, which is little beside four times as much log.
inline std::uint64_t usual_log_bytes(const Tuning& limits, const CheckpointLoad& load) {
  constexpr std::uint64_t least_bytes = std::uint64_t{4} << 20;  // Writing it outlasts three syncs.
  std::uint64_t pages = std::clamp(4 * load.frames, load.live_pages / 4, load.live_pages);
  if (is_cache(load)) pages = load.live_pages / 16;
  pages -= std::min(pages / 2, load.value_pages / 6);  // Their garbage needs the room.
  return std::min(std::max(pages * load.page_bytes, least_bytes / (is_cache(load) ? 2 : 1)),
                  well_within(limits.log_bytes));
}

// Frames that were never used take no memory, so a small store's log can have some of theirs.
constexpr std::size_t memory_for_log(const CheckpointLoad& load) {
  constexpr std::size_t bytes = std::size_t{8} << 20;  // A small store's whole log stays mapped.
  return 2 * (load.live_pages + bytes / load.page_bytes) < load.frames ? bytes : 0;
}

// A quarter of slack, less most of what runs and garbage take, keeps the file within 1.6 times its
// data.
// A checkpoint may write the whole pool, so it must free at least as many pages. Busy inner pages
// are replaced again at once, and so do not count. This moves the benchmarks' table "programs".
inline bool has_replaced_too_many(const Tuning& limits, const CheckpointLoad& load) {
  if (is_cache(load)) return load.replaced_pages > std::max(load.live_pages / 8, limits.few_pages);
  const std::uint64_t quarter = load.live_pages / 4;
  const std::uint64_t taken =
      std::min(quarter / 2, load.run_pages * 5 / 8) + load.garbage_pages * 3 / 4;
  const std::uint64_t slack = quarter - std::min(taken, quarter * 3 / 4);
  const std::uint64_t worthwhile = std::min(load.frames + std::min(load.inner_pages, load.frames),
                                            2 * load.live_pages + limits.few_pages);
  return load.replaced_pages > std::max(slack, worthwhile);
}

inline std::optional<CheckpointCause> cause_for_checkpoint(const Tuning& limits,
                                                           const CheckpointLoad& load) {
  if (load.log_bytes > usual_log_bytes(limits, load)) return CheckpointCause::log;
  if (has_replaced_too_many(limits, load)) return CheckpointCause::space;
  if (load.pages_read_by_writes > well_within(limits.pages_read_by_writes))
    return CheckpointCause::recovery_time;
  return std::nullopt;
}

}  // namespace belga::store
