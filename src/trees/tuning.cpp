#include "trees/tuning.hpp"

#include <algorithm>
#include <string>

#include "belga/error.hpp"
#include "trees/reference_tree.hpp"

namespace belga::trees {
namespace {

constexpr std::size_t most_default_static_levels = 2;

// Only a binary path may span nodes, because a cut finds its ends by their distinct depths.
bool fanout_works(std::uint64_t reference_keys, std::size_t B, std::size_t fanout) {
  if (fanout < binary_fanout || fanout > B) return false;
  return fanout == binary_fanout || (fanout - 1) * reference_levels(reference_keys, fanout) < B;
}

std::size_t largest_fanout(std::uint64_t reference_keys, std::size_t B, std::size_t limit) {
  std::size_t fanout = std::max(limit, binary_fanout);
  while (!fanout_works(reference_keys, B, fanout)) --fanout;
  return fanout;
}

}  // namespace

std::uint64_t static_subtrees(std::uint64_t keys, std::size_t B, std::size_t levels) {
  std::uint64_t subtrees = keys + 1;
  for (; levels > 0 && subtrees > 1; --levels) subtrees = storage::divide_up(subtrees, B);
  return subtrees;
}

// A reference tree of one node has nothing to switch, so the defaults keep it larger than a node.
Tuning settle_tuning(std::uint64_t keys, std::size_t B, Tuning given) {
  std::size_t levels = most_default_static_levels;
  while (levels > 0 && static_subtrees(keys, B, levels) <= given.fanout.value_or(B)) --levels;
  const std::size_t limit = given.static_levels ? B : std::min<std::uint64_t>(B, keys);
  levels = given.static_levels.value_or(levels);
  const std::uint64_t reference_keys = static_subtrees(keys, B, levels) - 1;
  if (given.fanout && !fanout_works(reference_keys, B, *given.fanout)) {
    throw Error(ErrorCode::invalid_argument,
                "a fan-out of " + std::to_string(*given.fanout) + " cannot work with B = " +
                    std::to_string(B) + ": it is 2, or lets a whole path fit in a node; the " +
                    "largest that works is " +
                    std::to_string(largest_fanout(reference_keys, B, B)));
  }
  return {levels, given.switch_probability,
          given.fanout.value_or(largest_fanout(reference_keys, B, limit))};
}

}  // namespace belga::trees
