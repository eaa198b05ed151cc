#pragma once

#include "store/adaptive/twig_policy.hpp"
#include "store/tree/directory.hpp"

namespace belga::store {

// The draft in which twigs are changed, and the limits that hold for it.
struct TwigWork {
  Draft& draft;
  const Directory& directory;
  std::uint32_t now;
  std::size_t inner_page_limit;  // Twigs may split while there are fewer.
  bool may_write;                // It is false in a read-only store.

  const Pages& pages() const { return draft.pages(); }
  std::size_t inner_pages() const { return draft.tree().count(PageKind::inner); }
  RoomRules rules() const {
    return {pages().body_bytes(), inner_pages() < inner_page_limit, may_write};
  }
};

// A draft needs frames for its copies, and in a read-only store those cannot be evicted either.
constexpr std::size_t twigs_that_can_stay(std::size_t frames, bool read_only) {
  return frames - std::min(frames, storage::BufferPool::least_passing_frames * (read_only ? 2 : 1));
}

}  // namespace belga::store
