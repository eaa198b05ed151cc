// How a twig's dirty records go down: into one leaf, as a run, or with its runs into all their
// leaves. It decides on a decoded twig, and touches no page.
//
// It spills where a model of the costs says that runs are cheaper than one leaf at a time. Scans
// and writes that cannot wait in a twig spoil that model, so it also keeps an account of what runs
// have truly saved, and stops spilling while that is overdrawn.
#pragma once

#include <atomic>

#include "store/btree/runs.hpp"

namespace belga::store {

class RunPolicy {
 public:
  enum class Occasion { crowding, join };
  struct Choice {
    bool spills;
    std::size_t child;  // Otherwise, push down the stretch with this child.
  };

  // For a twig whose coldest occupant is a dirty record above `child`.
  Choice choose(const Branch& twig, std::size_t child, const TreeState& tree,
                std::size_t body_bytes, Occasion occasion);
  // Where records are so large that few share a leaf, waiting gains them little, and reading their
  // leaves together gains time. Returns the places of the cold ones in such a twig.
  static std::vector<std::size_t> companions(const Branch& twig);
  void note_push(const PushCost& cost);
  // Whether a write that waits in its twig has lately cost less than one write of its leaf.
  bool is_waiting_cheap() const { return transfers_per_record_.value() < 1; }
  // Any thread may call these two. They return true once scans have spent as much on runs, and on
  // leaves that tombstones hide, as pushing this stretch down would take.
  bool note_scan(std::size_t runs_read, std::size_t stretch);
  bool note_dead_leaf(std::size_t stretch) { return pays_scan_debt(1, stretch); }

  // The children around this one whose tombstones would free a fair part of their leaves, if its
  // own would. They go down without waiting for a full twig, or an emptied store would never
  // shrink.
  static std::optional<Stretch> worth_clearing(const InnerPage& twig, std::size_t child);
  // Whether dirty records take clearly more room than the filter of a run of them.
  static bool is_worth_a_run(const Branch& twig);

 private:
  // Of two sums over the last few dozen pushes. It is zero before the first.
  class RecentRatio {
   public:
    void add(double above, double below) {
      constexpr double kept = 31.0 / 32;
      above_ = above_ * kept + above;
      below_ = below_ * kept + below;
    }
    double value() const { return below_ > 0 ? above_ / below_ : 0; }

   private:
    double above_ = 0;
    double below_ = 0;
  };

  double waste() const;
  bool pays_scan_debt(std::size_t wasted_pages, std::size_t stretch);

  double credit_ = 0;  // In transfers.
  RecentRatio growth_per_page_;
  RecentRatio transfers_per_record_;
  std::atomic<std::size_t> unbooked_scan_reads_{0};
  std::atomic<std::size_t> scan_debt_{0};
};

}  // namespace belga::store
