#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "storage/page_id.hpp"

namespace belga::store {

// Pages with consecutive ids.
struct Extent {
  std::uint32_t first;
  std::uint32_t count;

  std::uint32_t end() const { return first + count; }
  bool extend_by(storage::PageId page) {
    if (end() != number(page)) return false;
    ++count;
    return true;
  }
};

// Its memory grows with the different pages that are added, and not with how often they are.
class ExtentSet {
 public:
  // After this, one add cannot fail.
  void make_room() {
    if (extents_.size() < extents_.capacity()) return;
    merge();
    extents_.reserve(2 * extents_.size() + 16);
  }
  void add(storage::PageId page) noexcept {
    if (extents_.empty() || !extents_.back().extend_by(page)) extents_.push_back({number(page), 1});
  }

  bool empty() const { return extents_.empty(); }
  std::span<const Extent> extents() const { return extents_; }  // They may overlap.
  void clear() noexcept { extents_.clear(); }

 private:
  void merge() noexcept {
    std::ranges::sort(extents_, {}, &Extent::first);
    std::size_t merged = 0;
    for (const Extent each : extents_) {
      if (merged == 0 || extents_[merged - 1].end() < each.first) {
        extents_[merged++] = each;
      } else {
        Extent& last = extents_[merged - 1];
        last.count = std::max(last.end(), each.end()) - last.first;
      }
    }
    extents_.resize(merged);
  }

  std::vector<Extent> extents_;
};

}  // namespace belga::store
