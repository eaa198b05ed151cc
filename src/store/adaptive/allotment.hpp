#pragma once

#include "store/adaptive/lifter.hpp"
#include "store/adaptive/observer.hpp"

namespace belga::store {

// Turns the advisor's share into limits for the twigs and the pool. Upkeep plans, and any thread
// may ask.
class Allotment {
 public:
  Allotment(const Tree& tree, Observer& observer, bool read_only)
      : tree_(tree), observer_(observer), read_only_(read_only) {}

  // It is false while the whole store fits in the pool.
  bool is_learning() const { return is_learning_.load(std::memory_order_relaxed); }
  bool is_oversized() const { return is_oversized_; }
  bool needs_attention() const { return is_oversized_ || observer_.has_new_share(); }
  // A read-only store with more twigs than its pool holds lifts nothing until it has joined them.
  bool awaits_twig_misses() const { return awaits_twig_misses_; }
  // Returns whether twigs should be joined now.
  bool note_twig_miss();
  RunPolicy& run_policy() { return run_policy_; }

  void plan(const TreeState& tree) noexcept;
  // The twigs are now those of another process's checkpoint.
  void start_over() noexcept;
  // Plans, and returns a lifter that keeps to the plan.
  Lifter lifter(Draft& draft);

 private:
  std::size_t plain_inner_pages(const TreeState& tree) const;

  const Tree& tree_;
  Observer& observer_;
  bool read_only_;
  std::atomic<bool> is_learning_ = false;
  std::atomic<bool> is_oversized_ = false;
  std::atomic<bool> awaits_twig_misses_ = false;

  alignas(storage::cache_line_bytes) std::atomic<std::size_t> twig_misses_ = 0;
  RunPolicy run_policy_;
  JoinSweep sweep_;
  std::size_t inner_page_limit_ = 0;
  std::size_t upper_quota_ = 0;
  bool is_plain_again_ = false;
};

}  // namespace belga::store
