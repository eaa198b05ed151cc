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
  // Any thread may call this. True once scans have spent as much on runs as pushing these down
  // would waste.
  bool note_scan(std::size_t runs_read, std::size_t stretch);

  // Erases wait above runs. Enough of them go down without waiting for a full twig, or an emptied
  // store would never shrink.
  static bool has_many_tombstones(const Branch& twig, Stretch stretch);
  // Whether dirty records take clearly more room than the filter of a run of them.
  static bool is_worth_a_run(const Branch& twig);

 private:
  double credit_ = 0;  // In transfers.
  std::atomic<std::size_t> unbooked_scan_reads_{0};
  std::atomic<std::size_t> scan_debt_{0};
};

}  // namespace belga::store
