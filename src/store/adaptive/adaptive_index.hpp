#pragma once

#include "store/adaptive/advisor.hpp"
#include "store/adaptive/lift_backlog.hpp"
#include "store/adaptive/lifter.hpp"
#include "store/adaptive/path.hpp"

namespace belga::store {

// The `adaptive` index: a B+tree whose twigs also hold hot records, recent writes and filters. This
// class serves requests. The Advisor says how much of the pool twigs get, twig_policy.hpp and
// RunPolicy say what they keep, and the Lifter does it.
class AdaptiveIndex final : public Tree {
 public:
  AdaptiveIndex(Writer& writer, std::size_t memory_bytes);

  bool lookup(Link root, std::string_view key, ValueSlot& value) const override;
  Answer get(Link root, std::string_view key, ValueSlot& value, bool fetched) override;
  bool learns() const override { return learning_.load(std::memory_order_relaxed); }
  void restructure(std::span<const std::string_view> keys) override;
  bool note_scan(const Gap& gap, Priority priority) override;
  void restructure_for_scans(const Gap& gap) override;

  void expect_a_long_replay() override;
  bool put_in_place(std::string_view key, std::string_view value, std::string_view batch) override;
  void put(Draft& draft, std::string_view key, std::string_view value) override;
  void erase(Draft& draft, std::string_view key) override;
  void erase(Draft& draft, const Range& range) override;
  void give_up_if_damaged(Draft& draft, Target target) override;
  void committed() noexcept override;

 private:
  enum class Warming { none, warmed, needs_renewal };

  PageId leaf_needed(Link root, std::string_view key) const override;
  Warming warm(const Path& to, Use& use);
  static void count_as_filter(Use& use, std::size_t filter_bytes);
  std::size_t filter_bytes_of(Link leaf) const;
  void lift(Lifter mover, std::string_view key);

  // In adaptive_writes.cpp.
  struct Aim {
    Use use;
    bool has_leaf;  // In the pool.
    bool leaf_is_dirty;
    bool tries_twig = false;
  };
  bool writes_reach_leaves() const override;
  Aim aim(const TreeState& tree, const Item& record, const Path& to);
  void write(Draft& draft, const Item& record);
  void write_and_learn(Draft& draft, const Item& record, Path& to);

  // In adaptive_state.cpp.
  Lifter lifter(Draft& draft, bool may_write = true);
  bool has_missed_enough_twigs();
  void observe(const Use& use, bool warms_a_record) noexcept;
  void observe_overflow(std::uint64_t key_hash, std::size_t value_bytes, bool missed);
  std::size_t plain_inner_pages(const TreeState& tree) const;
  bool needs_plan() const { return oversized_ || planned_share_ != share_; }
  void note_separators(const Node& separators);
  void plan(const TreeState& tree) noexcept;
  bool may_have_lifted(Draft& draft) const { return draft.tree().lift_clock != 0; }

  // Written under the writer's lock, and read by all.
  std::atomic<bool> learning_{false};  // False while everything fits in the pool.
  std::atomic<bool> oversized_{false};
  std::atomic<bool> awaits_twig_misses_{false};  // Read-only, with more twigs than the pool holds.
  std::atomic<unsigned> planned_share_{0};
  std::atomic<std::size_t> room_frames_{0};
  std::atomic<std::size_t> plain_inner_pages_{0};
  std::atomic<std::size_t> leaves_{0};

  // Written under the advisor's lock, and read by all.
  std::atomic<unsigned> share_;
  std::atomic<std::uint32_t> now_;
  std::atomic<float> bytes_per_separator_{0};

  // A request that finds the lock taken goes unobserved.
  alignas(storage::cache_line_bytes) std::mutex advisor_mutex_;
  Advisor advisor_;
  std::size_t warmed_this_tick_ = 0;

  LiftBacklog backlog_;
  RunPolicy run_policy_;
  std::atomic<std::size_t> twig_misses_{0};

  // The writer's.
  std::size_t inner_page_limit_ = 0;
  std::size_t upper_quota_ = 0;
  bool is_plain_again_ = false;
  bool has_seen_a_long_replay_ = false;
  JoinSweep sweep_;
  std::uint64_t followed_checkpoint_ = 0;
  std::uint32_t last_written_leaf_ = 0;
};

}  // namespace belga::store
