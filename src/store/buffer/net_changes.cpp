#include "store/buffer/net_changes.hpp"

namespace belga::store {
namespace {

struct Rank {
  std::uint64_t head;  // Eight bytes after what all keys share, as a number that sorts alike.
  std::uint32_t index;
};

std::vector<Rank> ranks_of(std::span<const Write> writes) {
  std::size_t shared = writes.front().key.size();
  for (const Write& write : writes)
    shared = shared_bytes(writes.front().key.substr(0, shared), write.key);
  std::vector<Rank> ranks;
  ranks.reserve(writes.size());
  for (const Write& write : writes) {
    std::uint64_t head = 0;
    write.key.copy(reinterpret_cast<char*>(&head), sizeof head, shared);
    ranks.push_back({__builtin_bswap64(head), static_cast<std::uint32_t>(ranks.size())});
  }
  return ranks;
}

}  // namespace

void NetChanges::add(std::string_view batch) {
  while (!batch.empty()) {
    const Change given = take_change(batch);
    const std::size_t room_bytes = keys_.room_to_store(given);
    char* room = room_bytes > 0 ? arena_.allocate(room_bytes) : nullptr;
    const Change change = keys_.stored(given, room);
    if (change.is_of_one_key()) {
      writes_.push_back({change.key, change.value, change.kind == Change::Kind::erase,
                         static_cast<std::uint32_t>(writes_.size())});
    } else {
      ranges_.emplace_back(change.range(), writes_.size());
    }
  }
}

// Going backwards, the ranges seen so far are just those that came after the write in hand.
void NetChanges::drop_erased_writes() {
  auto kept = writes_.end();
  for (std::size_t left = writes_.size();; --left) {
    for (; !ranges_.empty() && ranges_.back().second >= left; ranges_.pop_back())
      erased_.add(std::move(ranges_.back().first));
    if (left == 0) break;
    if (!erased_.holds(writes_[left - 1].key)) *--kept = writes_[left - 1];
  }
  writes_.erase(writes_.begin(), kept);
}

void NetChanges::sort() {
  if (!ranges_.empty()) drop_erased_writes();
  if (std::ranges::adjacent_find(writes_, std::greater_equal(), &Write::key) == writes_.end())
    return;
  std::vector<Rank> ranks = ranks_of(writes_);
  // The last write to a key comes first.
  std::ranges::sort(ranks, [this](const Rank& left, const Rank& right) {
    if (left.head != right.head) return left.head < right.head;
    return std::tie(writes_[left.index].key, right.index) <
           std::tie(writes_[right.index].key, left.index);
  });
  std::vector<Write> sorted;
  sorted.reserve(ranks.size());
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    const Write& write = writes_[ranks[i].index];
    if (i == 0 || ranks[i].head != ranks[i - 1].head || write.key != sorted.back().key)
      sorted.push_back(write);
  }
  writes_ = std::move(sorted);
}

bool NetChanges::hides(std::string_view key) const {
  return erased_.holds(key) || std::ranges::binary_search(writes_, key, {}, &Write::key);
}

}  // namespace belga::store
