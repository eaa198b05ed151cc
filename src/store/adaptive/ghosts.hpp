// Caches that hold only hashes, to learn what a real cache of that size would have done.
#pragma once

#include <array>
#include <atomic>
#include <vector>

#include "storage/frame_table.hpp"

namespace belga::store {

// Pages under the pool's own policy, CLOCK with write-back.
class GhostPages {
 public:
  static constexpr std::size_t bytes_per_page = 30;

  explicit GhostPages(std::size_t pages) : table_(pages), frames_(pages) {}

  bool holds(std::uint32_t page) { return table_.get(id_of(page)).page != storage::no_page; }
  // Returns the transfers that this use causes, now or when the page is written back.
  unsigned use(std::uint32_t page, bool writes);

 private:
  struct [[gnu::packed]] Frame {
    storage::PageId page = storage::no_page;
    bool used = false;
    bool dirty = false;
  };
  static storage::PageId id_of(std::uint32_t page) { return storage::PageId{page >> 1}; }

  storage::FrameTable table_;
  std::vector<Frame> frames_;
  storage::Frame hand_ = 0;
};

// Records under LRU, within sets of sixteen.
class GhostRecords {
 public:
  static constexpr std::size_t bytes_per_record = 2;
  enum class State { absent, clean, dirty };

  explicit GhostRecords(std::size_t records) : sets_((records + ways / 2) / ways) {}

  bool can_hold() const { return !sets_.empty(); }
  std::size_t dirty_records() const { return dirty_records_; }
  // Returns what the record was. An absent one is added only with `admit`.
  State use(std::uint64_t key, bool writes, bool admit);

 private:
  static constexpr std::size_t ways = 16;
  using Entry = std::uint16_t;  // Fingerprint << 1 | dirty. Newest first.

  std::vector<std::array<Entry, ways>> sets_;
  std::size_t dirty_records_ = 0;
};

// The keys of the last misses, in a table where each displaces another. Any thread may use it.
class RecentMisses {
 public:
  static constexpr std::size_t keys_per_frame = 2;
  static constexpr std::size_t bytes_per_frame = keys_per_frame * sizeof(std::uint16_t);

  explicit RecentMisses(std::size_t frames) : prints_(keys_per_frame * frames) {}

  // Returns whether the key was there already.
  bool add(std::uint64_t key) {
    const auto print = static_cast<std::uint16_t>(key >> 48);
    return prints_[key % prints_.size()].exchange(print, std::memory_order_relaxed) == print;
  }

 private:
  std::vector<std::atomic<std::uint16_t>> prints_;
};

}  // namespace belga::store
