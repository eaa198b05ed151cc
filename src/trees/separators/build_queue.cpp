#include "trees/separators/build_queue.hpp"

namespace belga::trees::separators {

void BuildQueue::push(storage::PageLink leaf) {
  storage::save<storage::PageLink>(grow(sizeof leaf), leaf);
}

void BuildQueue::push(const Separator& separator) {
  const SeparatorView view = separator.view();
  std::byte* const at = grow(sizeof view.code + view.stored_bytes());
  storage::save<std::uint8_t>(at, view.code);
  std::copy_n(view.bytes, view.stored_bytes(), at + sizeof view.code);
  ++separators_;
  stored_bytes_ += view.stored_bytes();
}

Node::Link BuildQueue::next_link() {
  return {gap_of(storage::load<storage::PageLink>(take(sizeof(storage::PageLink))))};
}

Node::Entry BuildQueue::next_entry() {
  SeparatorView view{storage::load<std::uint8_t>(take(sizeof view.code)), nullptr};
  view.bytes = take(view.stored_bytes());
  return {Separator(view)};
}

std::byte* BuildQueue::grow(std::size_t bytes) {
  if (items_at + newest_.size() + bytes > pages_.page_bytes()) spill();
  newest_.resize(newest_.size() + bytes);
  return &newest_[newest_.size() - bytes];
}

void BuildQueue::spill() {
  storage::NewPage page = pages_.allocate();
  storage::save<storage::PageId>(page.pin.mutable_data(), storage::no_page);
  storage::save<std::uint32_t>(page.pin.mutable_data() + bytes_at, newest_.size());
  std::copy(newest_.begin(), newest_.end(), page.pin.mutable_data() + items_at);
  page.pin.release();
  newest_.clear();
  if (last_page_ == storage::no_page) {
    first_page_ = page.id;
  } else {
    storage::save<storage::PageId>(pages_.write(last_page_).mutable_data(), page.id);
  }
  last_page_ = page.id;
}

const std::byte* BuildQueue::take(std::size_t bytes) {
  if (bytes > 0 && taken_ == oldest_.size()) refill();
  model::verify(bytes <= oldest_.size() - taken_, "a scratch page ends early");
  taken_ += bytes;
  return oldest_.data() + taken_ - bytes;
}

void BuildQueue::refill() {
  taken_ = 0;
  if (first_page_ == storage::no_page) {
    oldest_ = std::exchange(newest_, {});
    return;
  }
  storage::Pin pin = pages_.read(first_page_);
  const std::size_t bytes = storage::load<std::uint32_t>(pin.data() + bytes_at);
  model::verify(items_at + bytes <= pages_.page_bytes(), "a scratch page holds more than its size");
  oldest_.assign(pin.data() + items_at, pin.data() + items_at + bytes);
  const auto next = storage::load<storage::PageId>(pin.data());
  pin.release();
  pages_.free(std::exchange(first_page_, next));
}

}  // namespace belga::trees::separators
