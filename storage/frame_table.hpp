#pragma once

#include <atomic>
#include <bit>
#include <vector>

#include "storage/page_id.hpp"

namespace belga::storage {

using Frame = std::uint32_t;

// Which frame holds which page: an open-addressed table that one thread changes while any number
// search it without a lock. Such a search may miss an entry that is being moved, and must then be
// repeated under the writer's lock; it never sees an entry that was not there.
class FrameTable {
 public:
  struct alignas(8) Entry {
    PageId page = no_page;
    Frame frame : 31 = 0;
    std::uint32_t busy : 1 = 0;  // In transfer: the frame may not be pinned.
    bool operator==(const Entry&) const = default;
  };
  using Cell = std::atomic<Entry>;

  explicit FrameTable(std::size_t frames)
      : cells_(std::bit_ceil(frames + frames / 2 + 1)),
        shift_(64 - std::countr_zero(cells_.size())) {}

  // The cell of `page`, or the empty one where it would go; `entry` is what it held.
  Cell& find(PageId page, Entry& entry) {
    for (std::size_t at = home(page);; at = next(at)) {
      entry = cells_[at].load(std::memory_order_acquire);
      if (entry.page == page || entry.page == no_page) return cells_[at];
    }
  }
  Entry get(PageId page) {
    Entry entry;
    find(page, entry);
    return entry;
  }
  void set(Entry entry) {
    Entry old;
    find(entry.page, old).store(entry);
  }
  void erase(PageId page) {
    Entry entry;
    std::size_t hole = &find(page, entry) - cells_.data();
    // Later entries of the run move back, so that no search stops early at the hole.
    for (std::size_t at = next(hole); (entry = cells_[at].load()).page != no_page; at = next(at)) {
      if (distance(home(entry.page), at) < distance(hole, at)) continue;
      cells_[hole].store(entry);
      hole = at;
    }
    cells_[hole].store(Entry{});
  }

 private:
  std::size_t home(PageId page) const { return (number(page) * 0x9E3779B97F4A7C15) >> shift_; }
  std::size_t next(std::size_t at) const { return (at + 1) & (cells_.size() - 1); }
  std::size_t distance(std::size_t from, std::size_t to) const {
    return (to - from) & (cells_.size() - 1);
  }

  std::vector<Cell> cells_;
  int shift_;
};

}  // namespace belga::storage
