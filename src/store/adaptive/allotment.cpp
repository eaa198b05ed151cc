#include "store/adaptive/allotment.hpp"

#include "store/tree/recycling.hpp"

namespace belga::store {
namespace {

// Every lookup loads these flags, and would miss the processor's cache after each needless store.
void update(std::atomic<bool>& flag, bool value) {
  if (flag != value) flag = value;
}

}  // namespace

// Joined twigs can never leave the pool, so work that stays within a few is better off without.
bool Allotment::note_twig_miss() {
  return ++twig_misses_ > tree_.pages().pool().usable_frames() / 2 && is_oversized_;
}

// How many inner pages the tree would have with nothing lifted.
std::size_t Allotment::plain_inner_pages(const TreeState& tree) const {
  const std::size_t inner = tree.count(PageKind::inner);
  if (tree.lift_clock == 0) return inner;
  constexpr double usual_fill = 0.9;
  constexpr float least_bytes = node_layout::slot_bytes + node_layout::cell_bytes(0, sizeof(Link));
  const double bytes =
      tree.count(PageKind::leaf) * std::max(observer_.bytes_per_separator(), least_bytes);
  return std::min<std::size_t>(inner, 2 + bytes / (usual_fill * tree_.pages().body_bytes()));
}

void Allotment::start_over() noexcept {
  sweep_.steps_without_join = 0;
  is_plain_again_ = false;
}

void Allotment::plan(const TreeState& tree) noexcept {
  storage::BufferPool& pool = tree_.pages().pool();
  const std::size_t frames = pool.usable_frames();
  const std::size_t inner = tree.count(PageKind::inner);
  const std::size_t plain = plain_inner_pages(tree);
  update(is_learning_, tree.total_pages() - inner + plain > frames);
  if (!is_learning_ && tree.lift_clock == 0 && upper_quota_ == 0) return;

  // Twigs can only stand in for leaves if they all stay in the pool.
  Room room{2 * plain <= frames ? frames - plain : 0, plain, tree.count(PageKind::leaf)};
  if (tree.key_leaves > 0) {
    const std::size_t body_bytes = tree_.pages().body_bytes();
    room.leaves += tree.values.live_bytes / body_bytes;
    room.key_frames = tree.key_leaves + tree.values.ledger_pages;
    room.is_recycling = garbage_pages(tree, body_bytes) > 0.9 * garbage_allowed(tree, body_bytes);
  }
  if (observer_.set_room(room)) start_over();
  const unsigned share = observer_.share();
  const std::size_t most_twigs = twigs_that_can_stay(frames, read_only_);
  inner_page_limit_ = std::max(std::min(plain + room.twig_frames(share), most_twigs), plain);
  update(is_oversized_, tree.lift_clock != 0 && !is_plain_again_ && inner > inner_page_limit_ &&
                            sweep_.steps_without_join < inner &&
                            (!read_only_ || plain <= most_twigs));
  // From then on twigs split for inserts alone, and joining them would only fight those.
  is_plain_again_ = share == 0 && !is_oversized_;
  update(awaits_twig_misses_, read_only_ && inner > most_twigs + 1);

  const bool keeps_upper = (share > 0 || is_oversized_ || room.key_frames > 0) &&
                           inner + Room::least_leaf_frames / 2 <= frames;
  const std::size_t quota = keeps_upper ? frames - Room::least_leaf_frames / 2 : 0;
  if (quota != upper_quota_) pool.set_upper_quota(upper_quota_ = quota);
}

Lifter Allotment::lifter(Draft& draft) {
  TreeState& tree = draft.tree();
  plan(tree);
  tree.lift_share = observer_.share();
  tree.lift_clock = observer_.now();
  const TwigWork work{draft, tree_.directory(), tree.lift_clock, inner_page_limit_, !read_only_};
  return {work, run_policy_, sweep_};
}

}  // namespace belga::store
