#include "bounds/funnel.hpp"

#include "belga/error.hpp"

namespace belga::bounds {
namespace {

constexpr std::uint64_t funnel_block = 16;

}  // namespace

Funnel::Funnel(std::uint64_t keys) : keys_(keys) {
  for (std::uint64_t last = keys;; last /= funnel_block) {
    latest_.emplace_back(last + funnel_block);
    if (last < funnel_block) break;
  }
}

// Moves `key` to the nearest key in that direction searched later than `than`, and gives its time,
// or 0 if there is none.
template <int direction>
Funnel::Time Funnel::step_out(std::uint64_t& key, Time than) {
  constexpr std::uint64_t block_start = direction > 0 ? 0 : funnel_block - 1;
  constexpr std::uint64_t block_end = funnel_block - 1 - block_start;
  std::size_t level = 0;
  do {
    for (; key % funnel_block == block_end; key /= funnel_block) {
      if (++level == latest_.size()) return 0;
    }
    key += direction;
  } while (latest_[level][key] <= than);
  while (level-- > 0) {
    key = key * funnel_block + block_start;
    while (latest_[level][key] <= than) key += direction;
  }
  return latest_[0][key];
}

void Funnel::search(std::uint64_t key) {
  if (key < 1 || key > keys_) return;
  if (now_ == UINT32_MAX) {
    throw Error(ErrorCode::limit_exceeded, "the funnel bound is limited to 2^32 - 1 searches");
  }
  std::uint64_t left = key;
  std::uint64_t right = key;
  Time left_time = step_out<-1>(left, latest_[0][key]);
  Time right_time = step_out<+1>(right, latest_[0][key]);
  // The older side ends its run where the other begins one.
  for (; left_time != 0 && right_time != 0; ++changes_) {
    if (left_time < right_time) {
      left_time = step_out<-1>(left, right_time);
    } else {
      right_time = step_out<+1>(right, left_time);
    }
  }
  ++now_;
  for (KeyArray<Time>& level : latest_) {
    level[key] = now_;
    key /= funnel_block;
  }
}

}  // namespace belga::bounds
