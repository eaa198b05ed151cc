#pragma once

#include <vector>

#include "trees/separators/schema.hpp"

namespace belga::trees::separators {

// A queue of leaf, separator, leaf and so on, which is filled and then read as a BelgaBuilder's
// source. What exceeds a page waits in a chain of scratch pages, each freed as it is read.
//
//   scratch page: u32 next page | u32 bytes | items
class BuildQueue {
 public:
  explicit BuildQueue(storage::PageSpace& pages) : pages_(pages) {}

  void push(storage::PageLink leaf);
  void push(const Separator& separator);

  std::uint64_t separators() const { return separators_; }
  std::size_t mean_stored_bytes() const {
    return stored_bytes_ / std::max<std::uint64_t>(separators_, 1);
  }

  Node::Link next_link();
  Node::Entry next_entry();

 private:
  static constexpr std::size_t bytes_at = sizeof(storage::PageId);
  static constexpr std::size_t items_at = bytes_at + sizeof(std::uint32_t);

  std::byte* grow(std::size_t bytes);
  void spill();
  const std::byte* take(std::size_t bytes);
  void refill();

  storage::PageSpace& pages_;
  std::uint64_t separators_ = 0;
  std::uint64_t stored_bytes_ = 0;
  std::vector<std::byte> newest_;
  storage::PageId first_page_ = storage::no_page;
  storage::PageId last_page_ = storage::no_page;
  std::vector<std::byte> oldest_;
  std::size_t taken_ = 0;
};

}  // namespace belga::trees::separators
