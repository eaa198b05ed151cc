#pragma once

#include "store/btree/filter.hpp"
#include "store/tree/directory.hpp"

namespace belga::store {

// A run is a page of dirty records. In a read-only store it may be a former twig, whose clean
// records are no part of the run.
class RunPage {
 public:
  RunPage(const Pages& pages, Link link, Priority priority = Priority::normal);

  Generation generation() const { return page_.generation(); }
  std::optional<Cell> find(std::string_view key) const;
  // Those from `low` up to `high`, where an empty one is no bound.
  Items decode(Arena& arena, std::string_view low = {}, std::string_view high = {}) const;

 private:
  Page page_;
  Node node_;
};

// What a twig keeps for one gap. The gap's records are those of its leaf, under its runs from the
// oldest on, under the lifted ones. Path finds one key's record in the same order.
class AboveLeaf {
 public:
  AboveLeaf(const Pages& pages, const Gap& gap, Arena& arena);

  // With `on_damage`, these leave just the records that are sure.
  void lay_runs_over(Items& records, const OnDamage& on_damage = nullptr) const;
  void lay_all_over(Items& records, const OnDamage& on_damage = nullptr) const;

  Items lifted;
  Filters runs;  // The newest comes first.
  std::string_view leaf_filter;

 private:
  const Pages& pages_;
  const Gap& gap_;
  Arena& arena_;
};

}  // namespace belga::store
