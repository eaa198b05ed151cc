// How the adaptive index turns what it observes into limits for the lifter and the pool.
#include "store/adaptive/adaptive_index.hpp"
#include "store/adaptive/heat.hpp"
#include "store/tree/inner_levels.hpp"

namespace belga::store {

AdaptiveIndex::AdaptiveIndex(Writer& writer, std::size_t memory_bytes)
    : Tree(writer, std::make_unique<InnerLevels>(trim_copies)),
      now_(std::max(writer.tree().lift_clock, 1U)),
      advisor_(memory_bytes, pages_.body_bytes(), writer.tree().lift_share) {
  share_ = advisor_.share();
  plan(writer.tree());
}

void AdaptiveIndex::committed() noexcept {
  // A read-only store that has moved to a later checkpoint has the writer's twigs again.
  const std::uint64_t checkpoint = writer_.header().checkpoint;
  if (writer_.read_only() && std::exchange(followed_checkpoint_, checkpoint) != checkpoint) {
    const std::lock_guard lock(advisor_mutex_);
    now_ = std::max(writer_.tree().lift_clock, 1U);
    sweep_.steps_without_join = 0;
    is_plain_again_ = false;
  }
  plan(writer_.tree());
}

// Twigs can take it with no leaf read, which the advisor would need most of the replay to find out.
// Where they have runs, a larger share would only push those down.
void AdaptiveIndex::expect_a_long_replay() {
  if (!learning_ || writer_.read_only() || std::exchange(has_seen_a_long_replay_, true) ||
      writer_.tree().runs > 0)
    return;
  const std::lock_guard lock(advisor_mutex_);
  advisor_.favour_twigs();
  share_ = advisor_.share();
}

// Joined twigs can never leave the pool, so work that stays within a few is better off without.
bool AdaptiveIndex::has_missed_enough_twigs() {
  return ++twig_misses_ > pages_.pool().frames() / 2 && oversized_;
}

// Once is enough for an estimate that only has to be near.
void AdaptiveIndex::note_separators(const Node& separators) {
  if (bytes_per_separator_.load(std::memory_order_relaxed) > 0 || separators.count() == 0) return;
  const std::size_t bytes =
      separators.size_bytes() - node_layout::empty_bytes - separators.prefix().size();
  bytes_per_separator_ = static_cast<float>(bytes) / separators.count();
}

void AdaptiveIndex::observe(const Use& use, bool warms_a_record) noexcept try {
  const std::unique_lock lock(advisor_mutex_, std::try_to_lock);
  if (!lock) return;
  advisor_.set_room({room_frames_, plain_inner_pages_, leaves_});
  advisor_.observe(use);
  if (share_ != advisor_.share()) share_ = advisor_.share();
  if (warms_a_record &&
      ++warmed_this_tick_ > advisor_.lifted_capacity() / heat::ticks_per_capacity) {
    warmed_this_tick_ = 0;
    now_ = std::max(now_ + 1, 1U);
  }
} catch (const std::bad_alloc&) {
  // The request may be committed already, so it must not fail for the advisor's sake.
}

// A long value's pages compete for the pool as leaves do.
void AdaptiveIndex::observe_overflow(std::uint64_t key_hash, std::size_t value_bytes, bool missed) {
  const std::size_t pages = (value_bytes + pages_.body_bytes() / 2) / pages_.body_bytes();
  if (pages > pages_.pool().frames() / 8) return;  // It only passes through.
  for (std::uint32_t i = 0; i < pages; ++i) {
    observe({.leaf = static_cast<std::uint32_t>(key_hash + i * 0x9E3779B9U),
             .transfers = missed ? 1U : 0U},
            false);
  }
}

// How many inner pages the tree would have with nothing lifted.
std::size_t AdaptiveIndex::plain_inner_pages(const TreeState& tree) const {
  const std::size_t inner = tree.count(PageKind::inner);
  if (tree.lift_clock == 0) return inner;
  constexpr double usual_fill = 0.9;
  constexpr float least_bytes = node_layout::slot_bytes + node_layout::cell_bytes(0, sizeof(Link));
  const double bytes =
      tree.count(PageKind::leaf) * std::max(bytes_per_separator_.load(), least_bytes);
  return std::min<std::size_t>(inner, 2 + bytes / (usual_fill * pages_.body_bytes()));
}

void AdaptiveIndex::plan(const TreeState& tree) noexcept {
  const std::size_t frames = pages_.pool().frames();
  const std::size_t inner = tree.count(PageKind::inner);
  const std::size_t plain = plain_inner_pages(tree);
  const bool learning = tree.total_pages() - inner + plain > frames;
  if (learning_ != learning) learning_ = learning;
  if (!learning && tree.lift_clock == 0 && upper_quota_ == 0) return;

  // Twigs can only stand in for leaves if they all stay in the pool.
  const Room room{2 * plain <= frames ? frames - plain : 0, plain, tree.count(PageKind::leaf)};
  room_frames_ = room.frames;
  plain_inner_pages_ = plain;
  leaves_ = room.leaves;
  const unsigned share = share_;
  if (planned_share_.exchange(share) != share) {
    sweep_.steps_without_join = 0;
    is_plain_again_ = false;
  }
  const std::size_t most_twigs = twigs_that_can_stay(frames, writer_.read_only());
  inner_page_limit_ = std::max(std::min(plain + room.twig_frames(share), most_twigs), plain);
  oversized_ = tree.lift_clock != 0 && !is_plain_again_ && inner > inner_page_limit_ &&
               sweep_.steps_without_join < inner && (!writer_.read_only() || plain <= most_twigs);
  // From then on twigs split for inserts alone, and joining them would only fight those.
  is_plain_again_ = share == 0 && !oversized_;
  awaits_twig_misses_ = writer_.read_only() && inner > most_twigs + 1;

  const bool keep_twigs =
      (share > 0 || oversized_) && inner + Room::least_leaf_frames / 2 <= frames;
  const std::size_t quota = keep_twigs ? frames - Room::least_leaf_frames / 2 : 0;
  if (std::exchange(upper_quota_, quota) != quota) pages_.pool().set_upper_quota(quota);
}

Lifter AdaptiveIndex::lifter(Draft& draft, bool may_write) {
  TreeState& tree = draft.tree();
  plan(tree);
  tree.lift_share = share_;
  tree.lift_clock = now_;
  return {draft, directory_, {tree.lift_clock, inner_page_limit_, may_write}, run_policy_, sweep_};
}

}  // namespace belga::store
