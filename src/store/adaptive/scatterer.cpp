#include "store/adaptive/scatterer.hpp"

#include "store/adaptive/scatter_policy.hpp"
#include "store/tree/key_leaves.hpp"

namespace belga::store {

// A gap under damage counts as one that has to stay as it is.
Gap Scatterer::locate(Target target) const {
  Gap gap;
  const auto find = [&] {
    work_.directory.locate(work_.pages(), work_.draft.tree().root, target, gap);
    if (!gap.is_around(target)) gap.throw_misplaced();
  };
  return damage_in(find) ? Gap() : gap;
}

// Each stretch ends in a key leaf that is only partly full, so they should begin far apart.
std::string Scatterer::start_near(std::string_view key) const {
  constexpr std::size_t most_gaps = 256;
  const Gap own = locate({key});
  std::string low = own.low;
  for (std::size_t passed = 0; passed < most_gaps; ++passed) {
    if (low.empty()) return low;
    const Gap left = locate({low, Target::Side::before});
    if (!ScatterPolicy::may_go_along(left.leaf)) return low;
    low = left.low;
  }
  return own.low;
}

// Returns how many leaves it has looked at.
std::size_t Scatterer::fetch_from(Gap gap, std::size_t most_leaves) const {
  std::vector<PageId> leaves;
  most_leaves = std::min(most_leaves, most_fetched_for_a_push(work_.draft));
  for (; leaves.size() < most_leaves && ScatterPolicy::may_go_along(gap.leaf);
       gap = gap.high.empty() ? Gap() : locate({gap.high}))
    leaves.push_back(gap.leaf.page);
  if (leaves.size() > 1) work_.pages().pool().prefetch(leaves, Priority::passing);
  return std::max<std::size_t>(leaves.size(), 1);
}

// Empties the key's twig of writes, and joins it with that of a key leaf just before it.
Gap Scatterer::prepare(const std::string& key) {
  lowerer_.push_all(key);
  Gap gap = locate({key});
  if (gap.low_is_erasable || gap.low.empty()) return gap;
  const Gap left = locate({gap.low, Target::Side::before});
  if (is_key_leaf(left.leaf)) work_.directory.join_parent(work_.draft, left.low);
  return locate({key});
}

Scatterer::Scattered Scatterer::scatter_near(std::string_view key, std::size_t most_leaves) {
  Scattered done;
  std::string next = start_near(key);
  for (std::size_t fetched = 0; done.leaves < most_leaves;) {
    if (!ScatterPolicy::may_go_along(locate({next}).leaf)) break;
    const Gap gap = prepare(next);
    if (!gap.may_rewrite_leaf || is_key_leaf(gap.leaf)) break;
    if (done.leaves == fetched) fetched += fetch_from(gap, most_leaves - done.leaves);
    const std::optional<std::size_t> records = KeyLeaves(work_.draft, work_.directory).scatter(gap);
    if (!records) break;
    done = {done.leaves + 1, done.records + *records};
    if (gap.high.empty()) break;
    next = gap.high;
  }
  return done;
}

void Scatterer::gather(std::string_view key) {
  const Gap gap = locate({key});
  if (is_key_leaf(gap.leaf) && gap.may_rewrite_leaf)
    KeyLeaves(work_.draft, work_.directory).gather(gap);
}

}  // namespace belga::store
