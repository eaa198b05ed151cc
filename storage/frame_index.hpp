#pragma once

#include "storage/frame_table.hpp"

namespace belga::storage {

// The pool's map from pages to frames, with a FrameTable's rules for threads. A page goes in the
// cell that its number names, and in the hash table only if that is taken. So while the file fits
// in the pool, all work is on a small dense array, which the processor can keep in its cache.
class FrameIndex {
 public:
  using Entry = FrameTable::Entry;
  using Cell = FrameTable::Cell;

  explicit FrameIndex(std::size_t frames) : direct_(std::bit_ceil(frames)), others_(frames) {}

  // The cell of `page`, if `entry` names it on return.
  Cell& find(PageId page, Entry& entry) {
    Cell& cell = direct(page);
    entry = cell.load(std::memory_order_acquire);
    if (entry.page == page) return cell;
    entry = {};
    return other_count_.load(std::memory_order_relaxed) == 0 ? cell : others_.find(page, entry);
  }
  Entry get(PageId page) {
    Entry entry;
    find(page, entry);
    return entry;
  }
  void set(Entry entry) {
    Entry old;
    if (Cell& cell = find(entry.page, old); old.page == entry.page) {
      cell = entry;
    } else if (direct(entry.page).load().page == no_page) {
      direct(entry.page) = entry;
    } else {
      ++other_count_;
      others_.set(entry);
    }
  }
  void erase(PageId page) {
    if (direct(page).load().page == page) {
      direct(page) = Entry{};
    } else {
      others_.erase(page);
      --other_count_;
    }
  }

 private:
  Cell& direct(PageId page) { return direct_[number(page) & (direct_.size() - 1)]; }

  std::vector<Cell> direct_;
  FrameTable others_;
  std::atomic<std::size_t> other_count_{0};
};

}  // namespace belga::storage
