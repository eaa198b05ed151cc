#pragma once

#include <array>
#include <set>

#include "belga/error.hpp"
#include "storage/scratch_disk.hpp"

namespace belga::test {

// A page space with the store's demands. It has a single frame to spare, so a second pin fails;
// its pages are not a power of two; and it records which are used.
class StrictPages final : public storage::PageSpace {
 public:
  explicit StrictPages(std::size_t frame_bytes = 4096) : disk_(frame_bytes, 3) {
    for (storage::NewPage& page : ballast_) page = disk_.pages().allocate();
  }

  std::size_t page_bytes() const override { return disk_.pool().page_bytes() - 16; }
  storage::Pin read(storage::PageId page) override {
    read_pages.insert(page);
    return disk_.pages().read(checked(page));
  }
  storage::Pin write(storage::PageId page) override {
    written_pages.insert(checked(page));
    return disk_.pages().write(page);
  }
  storage::NewPage allocate() override {
    storage::NewPage page = disk_.pages().allocate();
    written_pages.insert(page.id);
    live.insert(page.id);
    return page;
  }
  void free(storage::PageId page) override {
    written_pages.insert(checked(page));
    disk_.pages().free(page);
    live.erase(page);
  }

  std::set<storage::PageId> live, read_pages, written_pages;

 private:
  storage::PageId checked(storage::PageId page) const {
    if (!live.contains(page)) throw Error(ErrorCode::corruption, "no such page");
    return page;
  }

  mutable storage::ScratchDisk disk_;
  std::array<storage::NewPage, 2> ballast_;
};

}  // namespace belga::test
