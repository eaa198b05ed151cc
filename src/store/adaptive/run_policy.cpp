#include "store/adaptive/run_policy.hpp"

#include <cmath>

#include "store/adaptive/use.hpp"
#include "store/btree/heat.hpp"

namespace belga::store {
namespace {

// A run of fewer saves next to nothing, and its filter still takes room in the twig.
constexpr std::size_t least_run_records = 4;
// These bound a lookup's false positives, and the work of one push.
constexpr double most_runs = 12;
constexpr std::size_t longest_stretch = 128;

// In transfers. It is about two large pushes, so the account soon follows a change of work.
constexpr double most_credit = 128;
constexpr double credit_per_leaf_pushed = 0.04;  // So that runs are tried again now and then.

// A twig may have fewer runs the more space the whole tree's runs waste. That holds the waste to
// about a seventh of the leaves, and keeps twigs that began together from all being pushed down
// together.
double runs_allowed(std::size_t leaves, const TreeState& tree, double waste) {
  // The limit falls from its most to none as the wasted pages per leaf rise from 0.12 to 0.19. More
  // runs would lower the benchmarks' row "uniform puts", and take the file past 1.5 times its data.
  constexpr double most_per_leaf = 0.4;
  constexpr double none_at = 0.19;
  constexpr double slope = 6;
  const double in_tree = waste * tree.runs / tree.count(PageKind::leaf);
  const double wasted_per_leaf = std::clamp(slope * (none_at - in_tree), 0.0, most_per_leaf);
  return std::min(leaves * wasted_per_leaf / waste, most_runs);
}

// Transfers per record. The fullest leaf has about twice its share of a twig's records.
double cost_leaf_by_leaf(double records, double leaves) { return 2 / (1 + 2 * records / leaves); }

double cost_with_runs(double records, double leaves, double runs) {
  const double together = (runs + 1) * records;
  return 2 * (runs + leaves * -std::expm1(-together / leaves)) / together;
}

// The dirty records that are not about to be written again.
struct ColdWrites {
  explicit ColdWrites(const Branch& twig) {
    std::size_t in_child = 0;
    for (std::size_t child = 0; const Item& record : twig.lifted) {
      for (; child + 1 < twig.children() && record.key >= twig.separators[child].key; ++child) {
        in_child = 0;
      }
      if (!is_dirty(record.tag)) continue;
      dirty = {dirty.size() == 0 ? child : dirty.first, child + 1};
      if (record.heat > heat::at_base) continue;
      ++count;
      if (++in_child <= in_fullest || twig.runs_over(Stretch::of(child)) > 0) continue;
      in_fullest = in_child;
      fullest = child;
    }
  }

  Stretch dirty;  // The children from the first to the last with any dirty record.
  std::size_t count = 0;
  std::size_t fullest = 0;  // Of the children under no run.
  std::size_t in_fullest = 0;
};

// The tombstones over a child's runs, or over the child alone. Each is taken to hide one record.
struct Erased {
  Erased(const InnerPage& twig, std::size_t child) : stretch{child, child + 1} {
    const StoredFilters filters = twig.filters();
    for (std::size_t i = 0; i < filters.count() && filters.run(i).page != no_page; ++i) {
      const Stretch over = filters.over(i);
      if (!over.holds(child)) continue;
      stretch = {std::min(stretch.first, over.first), std::max(stretch.end, over.end)};
      const std::size_t keys = keys_in_filter(filters.bits(i).size());
      const std::size_t in_run = std::min(count_in(filters.run(i)).value_or(0), keys);
      tombstones += in_run;
      records += keys - in_run;
    }
    const Node lifted = twig.lifted();
    const std::size_t end = twig.lifted_begin(stretch.end);
    for (std::size_t i = twig.lifted_begin(stretch.first); i < end; ++i)
      tombstones += lifted.cell(i).tag == Tag::tombstone ? 1 : 0;
    for (std::size_t i = stretch.first; i < stretch.end; ++i)
      records += count_in(twig.child(i)).value_or(0);
  }

  bool is_one_in(std::size_t count) const {
    return tombstones > 0 && count * tombstones >= records;
  }

  Stretch stretch;
  std::size_t tombstones = 0;
  std::size_t records = 0;
};

bool can_take_a_run(const Branch& twig, Stretch stretch, const TreeState& tree,
                    std::size_t body_bytes) {
  if (stretch.size() > longest_stretch || twig.runs_over(stretch) >= most_runs) return false;
  // Writes to such a leaf do not stop in the twig, and each would push the runs down.
  for (std::size_t i = stretch.first; i < stretch.end; ++i) {
    if (tree.may_refer_from(twig.child(i))) return false;
  }
  std::size_t filter_bytes = 0;
  for (const Filter& each : twig.filters) {
    if (each.is_run_over(stretch)) filter_bytes += each.size_bytes();
  }
  const auto is_small_write = [body_bytes](const Item& each) {
    return is_dirty(each.tag) && !is_too_large_to_wait(each.payload.size(), body_bytes);
  };
  return filter_bytes < body_bytes / 4 && std::ranges::any_of(twig.lifted, is_small_write) &&
         RunPolicy::is_worth_a_run(twig);
}

}  // namespace

RunPolicy::Choice RunPolicy::choose(const Branch& twig, std::size_t child, const TreeState& tree,
                                    std::size_t body_bytes, Occasion occasion) {
  credit_ = std::max(credit_ - unbooked_scan_reads_.exchange(0), -most_credit);
  const ColdWrites cold(twig);
  const Stretch stretch = twig.closed(cold.dirty);
  const bool is_under_run = twig.runs_over(Stretch::of(child)) > 0;
  const Choice push{false, is_under_run || cold.in_fullest == 0 ? child : cold.fullest};
  if (!can_take_a_run(twig, stretch, tree, body_bytes)) return push;
  // A join frees a page for the one that it takes, and its run may never have to go down.
  if (occasion == Occasion::join) return {credit_ >= 0, push.child};

  const double runs = std::floor(runs_allowed(stretch.size(), tree, waste()));
  if (twig.runs_over(stretch) >= runs) return push;
  if (is_under_run) return {true, child};
  const double without = std::min(cost_leaf_by_leaf(cold.count, stretch.size()),
                                  4.0 / std::max<std::size_t>(cold.in_fullest, 1));
  const bool is_cheaper =
      cold.count >= least_run_records && cost_with_runs(cold.count, stretch.size(), runs) < without;
  return {is_cheaper && credit_ >= 0, push.child};
}

std::vector<std::size_t> RunPolicy::companions(const Branch& twig) {
  std::vector<std::size_t> found;
  if (4 * twig.lifted.size() > twig.children() || twig.runs_over(twig.all()) > 0) return found;
  for (std::size_t i = 0; i < twig.lifted.size(); ++i) {
    if (is_dirty(twig.lifted[i].tag) && twig.lifted[i].heat <= heat::at_base) found.push_back(i);
  }
  return found;
}

// The part of a run that its leaves will not grow by. Overwrites waste all of it. New keys waste
// only the room that the twig's separators and filters took, which is up to about a third.
double RunPolicy::waste() const {
  constexpr double least_waste = 0.3;
  return std::clamp(1 - growth_per_page_.value(), least_waste, 1.0);
}

void RunPolicy::note_push(const PushCost& cost) {
  growth_per_page_.add(cost.growth, cost.pages_above);
  transfers_per_record_.add(2.0 * (cost.runs + cost.leaves), cost.records);
  double saved = credit_ < 0 ? credit_per_leaf_pushed : 0;
  if (cost.runs > 0) {
    const double per_run = static_cast<double>(cost.records_in_runs) / cost.runs;
    saved =
        cost.records * cost_leaf_by_leaf(per_run, cost.stretch) - 2.0 * (cost.runs + cost.leaves);
  }
  credit_ = std::clamp(credit_ + saved, -most_credit, most_credit);
}

bool RunPolicy::note_scan(std::size_t runs_read, std::size_t stretch) {
  if (runs_read == 0) return false;
  unbooked_scan_reads_ += runs_read;
  return pays_scan_debt(runs_read, stretch);
}

// The debt is the whole tree's, so a stretch pays it with a chance in proportion to what it adds.
bool RunPolicy::pays_scan_debt(std::size_t wasted_pages, std::size_t stretch) {
  if ((scan_debt_ += wasted_pages) < stretch) return false;
  scan_debt_ = 0;
  return true;
}

// A third keeps the leaves within 1.5 times their live records. Neighbours with half as many go
// along, so that what is left is packed into fewer leaves. This moves the row "puts and erases".
std::optional<Stretch> RunPolicy::worth_clearing(const InnerPage& twig, std::size_t child) {
  if (!twig.has_lifted()) return std::nullopt;
  const Erased own(twig, child);
  if (!own.is_one_in(3)) return std::nullopt;
  Stretch all = own.stretch;
  while (all.first > 0 && all.size() < longest_stretch / 2) {
    const Erased left(twig, all.first - 1);
    if (!left.is_one_in(6)) break;
    all.first = left.stretch.first;
  }
  while (all.end < twig.children() && all.size() < longest_stretch) {
    const Erased right(twig, all.end);
    if (!right.is_one_in(6)) break;
    all.end = right.stretch.end;
  }
  return all;
}

bool RunPolicy::is_worth_a_run(const Branch& twig) {
  std::size_t records = 0;
  std::size_t bytes = 0;
  for (const Item& each : twig.lifted) {
    if (!is_dirty(each.tag)) continue;
    ++records;
    bytes += node_layout::slot_bytes + each.payload.size();
  }
  return bytes > 2 * (Filter::overhead_bytes + filter_bytes(records));
}

}  // namespace belga::store
