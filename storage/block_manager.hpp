#pragma once

#include <functional>
#include <vector>

#include "storage/buffer_pool.hpp"
#include "storage/page_space.hpp"

namespace belga::storage {

// Hands out the pages of a scratch device. A page's id is its place on the device, so no map is
// read or written and the counts are those of the disk-access model alone.
//
// Invariants:
//  1. Every id below the high-water mark is either live or on the free stack, never both.
//  2. A freed page is reused before the device grows, most recently freed first.
//  3. Allocating reads nothing, and a freed page is never written.
class BlockManager final : public PageSpace {
 public:
  explicit BlockManager(BufferPool& pool) : pool_(pool) {}

  std::size_t page_bytes() const override { return pool_.page_bytes(); }
  Pin read(PageId page) override { return pool_.read(checked(page)); }
  Pin write(PageId page) override { return pool_.write(checked(page)); }
  NewPage allocate() override;
  void free(PageId page) override;

  // Called before each allocation. What it throws fails that allocation.
  void watch_allocations(std::function<void()> watcher) { watcher_ = std::move(watcher); }

  std::size_t live_pages() const { return live_.size() - free_.size(); }
  std::size_t high_water_pages() const { return live_.size(); }

 private:
  PageId checked(PageId page) const;

  BufferPool& pool_;
  std::vector<bool> live_;
  std::vector<PageId> free_;
  std::function<void()> watcher_;
};

}  // namespace belga::storage
