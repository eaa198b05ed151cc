#include "store/upkeep/recycler.hpp"

#include "storage/log.hpp"
#include "store/tree/recycling.hpp"

namespace belga::store {

std::size_t Recycler::pages_in_a_step() const {
  return std::clamp<std::size_t>(tree_.pages().pool().frames() / 64, 6, 32);
}

void Recycler::recycle_all(std::span<const PageId> pages) {
  storage::BufferPool& pool = tree_.pages().pool();
  const std::size_t ahead =
      std::min(storage::read_ahead_limit(pool.frames()), pool.room_to_read_ahead());
  if (ahead > 1) pool.prefetch(pages.first(std::min(ahead, pages.size())), Priority::passing);
  while (!pages.empty()) {
    file_.reclaim();
    Draft draft(file_);
    for (; !pages.empty() && !Applier::is_full(draft); pages = pages.subspan(1))
      recycle(draft, tree_.directory(), pages.front());
    applier_.commit(draft);
  }
}

bool Recycler::step() noexcept {
  const std::size_t body_bytes = tree_.pages().body_bytes();
  const double garbage = garbage_pages(file_.tree(), body_bytes);
  if (garbage <= garbage_allowed(file_.tree(), body_bytes)) garbage_when_stalled_ = 0;
  if (garbage <= std::max(garbage_allowed(file_.tree(), body_bytes), garbage_when_stalled_))
    return false;
  try {
    recycle_all(emptiest_value_pages(tree_.pages(), file_.tree(), pages_in_a_step(), hand_));
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {"recycling is paused: ", error.what()});
  }
  const bool has_gained = garbage_pages(file_.tree(), body_bytes) < garbage - 0.5;
  garbage_when_stalled_ = has_gained ? 0 : garbage + pages_in_a_step();
  return has_gained;
}

}  // namespace belga::store
