#include "store/file/private_slots.hpp"

namespace belga::store {
namespace {

bool is_private(PageId page) { return number(page) >= first_private_page; }
std::size_t private_index(PageId page) { return number(page) - first_private_page; }

}  // namespace

PageId PrivateSlots::allocate() {
  if (free_.empty()) {
    if (states_.size() == private_index(no_page)) {
      throw Error(ErrorCode::limit_exceeded, "a read-only store has made too many pages");
    }
    if (free_.capacity() <= states_.size()) free_.reserve(2 * states_.size() + 16);
    states_.push_back(State::free);
    free_.push_back(static_cast<PageId>(first_private_page + states_.size() - 1));
  }
  const PageId page = free_.back();
  free_.pop_back();
  set_live(page, true);
  return page;
}

void PrivateSlots::require_live(PageId page) {
  if (is_private(page)) {
    if (private_index(page) < states_.size() && states_[private_index(page)] == State::live) return;
  } else if (number(page) < file_pages_ && !has_replaced(page)) {
    return replaced_.resize(file_pages_);
  }
  throw_damaged(page, "the tree refers to it, but it is not in use");
}

void PrivateSlots::set_live(PageId page, bool live) noexcept {
  if (is_private(page)) {
    states_[private_index(page)] = live ? State::live : State::held;
  } else {
    replaced_[number(page)] = !live;
  }
}

bool PrivateSlots::release(PageId page) noexcept {
  if (!is_private(page) || states_[private_index(page)] == State::free) return false;
  states_[private_index(page)] = State::free;
  free_.push_back(page);
  return true;
}

void PrivateSlots::for_each_live(const std::function<void(PageId)>& visit) const {
  for (std::size_t index = 0; index < states_.size(); ++index) {
    if (states_[index] == State::live) visit(static_cast<PageId>(first_private_page + index));
  }
}

void PrivateSlots::start_over(std::uint32_t file_pages) noexcept {
  file_pages_ = file_pages;
  replaced_.clear();
}

}  // namespace belga::store
