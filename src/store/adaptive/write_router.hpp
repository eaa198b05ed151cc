#pragma once

#include "store/adaptive/allotment.hpp"

namespace belga::store {

// Sends each write into its twig, or to its leaf.
class WriteRouter {
 public:
  WriteRouter(const Tree& tree, const TreeState& state, Observer& observer, Allotment& allotment)
      : pages_(tree.pages()),
        directory_(tree.directory()),
        observer_(observer),
        allotment_(allotment),
        prepaid_(state.lift_clock != 0 ? INT32_MAX : 0) {}

  void write(Draft& draft, const Write& write, std::span<const Write> later);

 private:
  // Writes to one leaf that follow one another.
  struct Streak {
    std::uint32_t leaf = 0;
    std::size_t writes = 0;
    std::size_t bytes = 0;
  };
  // As it was before a write.
  struct LeafState {
    bool is_in_pool;
    bool is_dirty;
  };

  bool write_in_twig(Draft& draft, const Write& write, bool suits_leaf, LeafState leaf, Path& to,
                     Use& use);
  bool is_in_long_streak(const Path& to, const Write& write, std::span<const Write> later);
  unsigned settle_reads_since(std::uint64_t reads, const TreeState& tree);
  void scatter_near(Draft& draft, std::string_view key);
  void write_and_learn(Draft& draft, const Write& write, bool suits_leaf, Path& to);

  const Pages& pages_;
  const Directory& directory_;
  Observer& observer_;
  Allotment& allotment_;
  // The transfers that writes were charged for pushes to come. Those of an earlier session count
  // as paid in full.
  std::int64_t prepaid_;
  Streak streak_;
  bool is_streak_long_ = false;
};

}  // namespace belga::store
