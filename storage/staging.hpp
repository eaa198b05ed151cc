#pragma once

#include <vector>

#include "storage/aligned_buffer.hpp"
#include "storage/device.hpp"
#include "storage/page_id.hpp"

namespace belga::storage {

// Copies of pages on their way to the device. Neighbours go in one request. It never allocates
// once it is made.
class Staging {
 public:
  Staging(std::size_t most_pages, std::size_t page_bytes)
      : page_bytes_(page_bytes), copies_(most_pages * page_bytes) {
    pages_.reserve(most_pages);
    writes_.reserve(most_pages);
  }

  std::span<const PageId> pages() const { return pages_; }
  std::span<std::byte> copy(std::size_t index) const {
    return {copies_.data() + index * page_bytes_, page_bytes_};
  }
  std::span<const WriteRequest> writes() const { return writes_; }
  bool is_full() const { return (pages_.size() + 1) * page_bytes_ > copies_.size(); }

  // Returns the room for the page's copy.
  std::span<std::byte> add(PageId page) {
    const std::span<std::byte> room = copy(pages_.size());
    if (!pages_.empty() && number(pages_.back()) + 1 == number(page)) {
      std::span<const std::byte>& last = writes_.back().from;
      last = {last.data(), last.size() + page_bytes_};
    } else {
      writes_.push_back({std::uint64_t{number(page)} * page_bytes_, room});
    }
    pages_.push_back(page);
    return room;
  }

  void clear() {
    pages_.clear();
    writes_.clear();
  }

 private:
  std::size_t page_bytes_;
  AlignedBuffer copies_;
  std::vector<PageId> pages_;
  std::vector<WriteRequest> writes_;
};

}  // namespace belga::storage
