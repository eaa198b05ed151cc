#include "store/adaptive/ghosts.hpp"

#include <algorithm>
#include <utility>

namespace belga::store {

unsigned GhostPages::use(std::uint32_t page, bool writes) {
  const storage::PageId id = id_of(page);
  if (const auto entry = table_.get(id); entry.page == id) {
    Frame& frame = frames_[entry.frame];
    const bool dirties = writes && !frame.dirty;
    frame = {id, true, frame.dirty || writes};
    return dirties ? 1 : 0;
  }
  for (; frames_[hand_].used; hand_ = (hand_ + 1) % frames_.size()) frames_[hand_].used = false;
  if (frames_[hand_].page != storage::no_page) table_.erase(frames_[hand_].page);
  frames_[hand_] = {id, writes, writes};
  table_.set({id, hand_, false});
  hand_ = (hand_ + 1) % frames_.size();
  return writes ? 2 : 1;
}

GhostRecords::State GhostRecords::use(std::uint64_t key, bool writes, bool admit) {
  if (!can_hold()) return State::absent;
  auto& set = sets_[(key >> 32) * sets_.size() >> 32];
  const Entry clean = static_cast<Entry>(key << 2 | 2);  // Never zero, which is an empty way.
  auto* at =
      std::find_if(set.begin(), set.end(), [&](Entry each) { return (each & ~1U) == clean; });
  const State was = at == set.end() ? State::absent : *at == clean ? State::clean : State::dirty;
  if (was == State::absent) {
    if (!admit) return was;
    --at;
  }
  const unsigned dirty = writes || was == State::dirty ? 1 : 0;
  dirty_records_ = dirty_records_ + dirty - (*at & 1);
  std::copy_backward(set.begin(), at, at + 1);
  set[0] = clean | dirty;
  return was;
}

}  // namespace belga::store
