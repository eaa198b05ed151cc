#include "storage/block_manager.hpp"

#include <cstring>
#include <string>

#include "belga/error.hpp"
#include "storage/invariant.hpp"

namespace belga::storage {

NewPage BlockManager::allocate() {
  if (watcher_) watcher_();
  if (free_.empty()) {
    if (live_.size() == number(no_page)) {
      throw Error(ErrorCode::limit_exceeded, "a file holds at most 2^32 - 1 pages");
    }
    free_.push_back(static_cast<PageId>(live_.size()));
    live_.push_back(false);
  }
  BELGA_ASSERT(!live_[number(free_.back())]);
  NewPage page{free_.back(), pool_.create(free_.back())};
  std::memset(page.pin.mutable_data(), 0, page_bytes());
  free_.pop_back();
  live_[number(page.id)] = true;
  return page;
}

void BlockManager::free(PageId page) {
  pool_.discard(checked(page));
  BELGA_ASSERT(pool_.peek(page) == nullptr && free_.size() < live_.size());
  live_[number(page)] = false;
  free_.push_back(page);
}

PageId BlockManager::checked(PageId page) const {
  if (number(page) >= live_.size() || !live_[number(page)]) {
    throw Error(ErrorCode::invalid_argument,
                "page " + std::to_string(number(page)) + " is not allocated");
  }
  return page;
}

}  // namespace belga::storage
