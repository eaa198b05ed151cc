#pragma once

#include <algorithm>
#include <cmath>

#include "trace/key_table.hpp"

namespace belga::replayer {

// The lower bounds on a BST's cost for some searches, up to constants.
struct BstBounds {
  std::uint64_t searches = 0;
  std::uint64_t interleave = 0;
  std::uint64_t funnel = 0;

  // Each search costs at least its start, and a B-tree may be log B times cheaper than a BST.
  double best_for(std::uint64_t B) const {
    return std::max<double>(searches, std::max(interleave, funnel) / std::log2(B));
  }
};

// Of the searches after the first `uncounted`.
BstBounds bst_bounds(const trace::Ranks& ranks, std::uint64_t uncounted,
                     const std::function<void()>& between_runs);

}  // namespace belga::replayer
