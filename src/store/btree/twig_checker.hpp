#pragma once

#include <map>

#include "store/btree/above_leaf.hpp"

namespace belga::store {

// Checks the runs, filters and lifted records of each gap in turn.
class TwigChecker final : public GapChecker {
 public:
  TwigChecker(const Pages& pages, DirectoryVisitor& visitor) : pages_(pages), visitor_(visitor) {}

  bool enter(const Gap& gap) override;
  void compare(const Gap& gap, const Items& leaf) override;
  void report_figures() override;

 private:
  struct OpenRun {
    std::size_t gaps_left;
    std::optional<std::string> last_key = {};  // It is set if the run is sound.
  };

  std::string check_run(const Filter& filter, const Gap& first_gap);

  const Pages& pages_;
  DirectoryVisitor& visitor_;
  Arena arena_;
  std::map<PageId, OpenRun> open_runs_;
  bool are_runs_sound_ = true;
  std::uint64_t lifted_records_ = 0;
  std::uint64_t dirty_lifted_records_ = 0;
  std::uint64_t leaf_filters_ = 0;
  std::uint64_t runs_ = 0;
  std::uint64_t records_in_runs_ = 0;
};

}  // namespace belga::store
