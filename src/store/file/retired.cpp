#include "store/file/retired.hpp"

namespace belga::store {
namespace {

Retired* merged(Retired* one, Retired* other) noexcept {
  Retired* top = nullptr;
  Retired** place = &top;
  while (one != nullptr && other != nullptr) {
    if (one->born < other->born) std::swap(one, other);
    *place = one;
    place = &one->left;
    one = std::exchange(one->next, one->left);
  }
  *place = one != nullptr ? one : other;
  return top;
}

}  // namespace

void RetiredHeap::push(Retired& each) noexcept {
  each.left = each.next = nullptr;
  top_ = merged(&each, top_);
}

Retired& RetiredHeap::pop() noexcept {
  return *std::exchange(top_, merged(top_->left, top_->next));
}

void RetiredHeap::take_all(RetiredHeap& other) noexcept {
  top_ = merged(top_, std::exchange(other.top_, nullptr));
}

Retired& RetiredStock::take(Extent pages, Generation born) {
  if (spare_.empty()) offer(*blocks_.emplace_back(std::make_unique<Block>()));
  ++taken_;
  return spare_.pop() = {pages, born, nullptr, nullptr};
}

void RetiredStock::give_back(Retired& each) noexcept {
  spare_.push(each);
  constexpr std::size_t kept_blocks = 8;
  if (--taken_ > 0 || blocks_.size() <= kept_blocks) return;
  blocks_.erase(blocks_.begin() + 1, blocks_.end());
  spare_ = {};
  offer(*blocks_.front());
}

void RetiredStock::offer(Block& block) noexcept {
  for (Retired& each : block) spare_.push(each);
}

}  // namespace belga::store
