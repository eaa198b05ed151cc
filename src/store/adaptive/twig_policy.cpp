#include "store/adaptive/twig_policy.hpp"

#include <climits>

#include "store/btree/heat.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

int heat_of(const Branch& twig, Occupant one) {
  return one.is_filter ? twig.filters[one.index].heat : twig.lifted[one.index].heat;
}

bool is_dirty_record(const Branch& twig, Occupant one) {
  return !one.is_filter && is_dirty(twig.lifted[one.index].tag);
}

int rank_of(const Branch& twig, Occupant one) {
  return heat::rank(heat_of(twig, one), is_dirty_record(twig, one));
}

template <typename Visit>
void for_each_occupant(const Branch& twig, Stretch part, const Visit& visit) {
  for (std::size_t i = twig.lifted_begin(part.first), end = twig.lifted_begin(part.end); i < end;
       ++i) {
    visit(Occupant{false, i});
  }
  for (std::size_t i = 0; i < twig.filters.size(); ++i) {
    if (!twig.filters[i].is_run() && part.holds(twig.filters[i].over.first))
      visit(Occupant{true, i});
  }
}

std::optional<Occupant> coldest(const Branch& twig, Stretch part, bool even_dirty,
                                Occupant spared = {false, SIZE_MAX}) {
  std::optional<Occupant> found;
  int lowest = INT_MAX;
  for_each_occupant(twig, part, [&](Occupant each) {
    const int rank = rank_of(twig, each);
    if (rank >= lowest || (!even_dirty && is_dirty_record(twig, each))) return;
    if (each.is_filter == spared.is_filter && each.index == spared.index) return;
    found = each;
    lowest = rank;
  });
  return found;
}

int greatest_age(const Branch& twig) {
  int heat = heat::at_base;
  for_each_occupant(twig, twig.all(),
                    [&](Occupant each) { heat = std::min(heat, heat_of(twig, each)); });
  return heat::at_base - heat;
}

// The ticks in which writes would fill it at their present rate. A twig that has just written its
// records down only looks roomy.
int time_to_fill(const Branch& twig, std::size_t body_bytes) {
  std::size_t bytes = 0;
  int oldest = 0;
  for (const Item& each : twig.lifted) {
    if (!is_dirty(each.tag) || each.heat > heat::at_base) continue;
    bytes += node_layout::slot_bytes + each.payload.size();
    oldest = std::max(oldest, heat::at_base - each.heat);
  }
  return bytes == 0 ? INT_MAX : static_cast<int>((oldest + 1) * body_bytes / bytes);
}

// Returns about how many bytes that saves, and no fewer than it does.
std::size_t evict(Branch& twig, Occupant one) {
  if (one.is_filter) {
    const std::size_t bytes = twig.filters[one.index].size_bytes();
    twig.filters.erase(twig.filters.begin() + one.index);
    return bytes;
  }
  const std::size_t bytes = entry_bytes(twig.lifted[one.index], prefix_bytes(twig.lifted)) + 1;
  twig.lifted.erase(twig.lifted.begin() + one.index);
  return bytes;
}

// Evicts the coldest until the twig fits, and tells `on_victim` of each. Returns whether it fits.
template <typename OnVictim>
bool trim(Branch& twig, std::size_t body_bytes, bool even_dirty, const OnVictim& on_victim) {
  // Prefixes make sizes a little uncertain, so the twig is measured again after each round.
  for (std::size_t bytes = twig.size_bytes(); bytes > body_bytes; bytes = twig.size_bytes()) {
    while (bytes > body_bytes) {
      const std::optional<Occupant> victim = coldest(twig, twig.all(), even_dirty);
      if (!victim) return twig.size_bytes() <= body_bytes;
      on_victim(*victim);
      bytes -= evict(twig, *victim);
    }
  }
  return true;
}

}  // namespace

Verdict make_room(Branch& twig, Occupant newcomer, std::size_t child, const RoomRules& rules) {
  using enum Verdict::Kind;
  std::optional<int> stay;
  const Stretch own = twig.stretch_of(child);
  while (twig.size_bytes() > rules.body_bytes) {
    const bool is_own_too_full =
        own.size() == twig.children() || twig.size_bytes(own) > rules.body_bytes;
    if (rules.may_split && !is_own_too_full) break;
    if (rules.may_split && rules.may_write && own.size() > 1) return {push_down};
    if (!stay && (!is_own_too_full || own.size() > 1)) stay = greatest_age(twig);
    const std::optional<Occupant> victim =
        coldest(twig, is_own_too_full ? own : twig.all(), rules.may_write, newcomer);
    if (!victim || (!rules.must_admit && rank_of(twig, *victim) > rank_of(twig, newcomer)))
      return {refuse, {}, stay};
    if (is_dirty_record(twig, *victim))
      return {write_down, std::string(twig.lifted[victim->index].key), stay};
    evict(twig, *victim);
    if (victim->is_filter == newcomer.is_filter && victim->index < newcomer.index) --newcomer.index;
  }
  return {save, {}, stay};
}

Verdict fit_joined(Branch& twig, int least_age, const RoomRules& rules) {
  Verdict verdict{Verdict::Kind::save};
  int youngest = time_to_fill(twig, rules.body_bytes);
  if (youngest < least_age) return {Verdict::Kind::refuse};
  const bool fits = trim(twig, rules.body_bytes, rules.may_write, [&](Occupant victim) {
    youngest = std::min(youngest, heat::at_base - heat_of(twig, victim));
    if (is_dirty_record(twig, victim) && verdict.kind == Verdict::Kind::save)
      verdict = {Verdict::Kind::write_down, std::string(twig.lifted[victim.index].key)};
  });
  return fits && youngest >= least_age ? verdict : Verdict{Verdict::Kind::refuse};
}

int spent_below(const Branch& twig) {
  const std::optional<Occupant> clean = coldest(twig, twig.all(), false);
  return std::min(clean ? heat_of(twig, *clean) : INT_MAX, heat::at_base + 1);
}

void drop_copies_below(Branch& twig, int heat) {
  std::erase_if(twig.lifted,
                [heat](const Item& each) { return !is_dirty(each.tag) && each.heat < heat; });
}

void trim_copies(Branch& twig, std::size_t body_bytes) {
  trim(twig, body_bytes, false, [](Occupant /*victim*/) {});
}

}  // namespace belga::store
