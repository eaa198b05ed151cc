// What a crowded twig keeps. These functions decide on a decoded twig, and touch no page.
//
// Lifted records and leaf filters compete by heat alone. A dirty record counts as warmer than it
// is, because the more of them go down together, the less each costs. Runs' filters always stay.
#pragma once

#include "store/btree/branch.hpp"

namespace belga::store {

// A lifted record or a leaf's filter, by its place in the twig.
struct Occupant {
  bool is_filter;
  std::size_t index;
};

struct RoomRules {
  std::size_t body_bytes;
  bool may_split;
  bool may_write;           // Otherwise dirty records and runs stay where they are.
  bool must_admit = false;  // However warm the others are.
};

struct Verdict {
  enum class Kind {
    save,        // The twig fits now, or will once it is split.
    refuse,      // Nothing that could go is as cold as the newcomer.
    write_down,  // First the dirty record at `key` must become clean.
    push_down,   // First the runs over the newcomer must go, so that the twig can be split there.
  };
  Kind kind;
  std::string key = {};
  // If the whole twig was too full: how long things stay in it, in ticks.
  std::optional<int> stay = {};
};

// Drops the coldest occupants to make room for one that was just added above `child`.
Verdict make_room(Branch& twig, Occupant newcomer, std::size_t child, const RoomRules& rules);

// The same for two twigs that were joined. It refuses to lose anything younger than `least_age`.
Verdict fit_joined(Branch& twig, int least_age, const RoomRules& rules);

// Drops clean records and leaf filters until the twig fits, or has none.
void trim_copies(Branch& twig, std::size_t body_bytes);

// Dirty records that are colder than this would be the next to go once they are clean. Dropping
// them together leaves room that later writes can take without any search for a victim.
int spent_below(const Branch& twig);
void drop_copies_below(Branch& twig, int heat);

// Splitting a twig doubles how long things stay in it. That is worth a join elsewhere which loses
// nothing younger than this.
constexpr int least_age_to_lose(int stay) { return std::max(stay, 0) * 5 / 2 + 2; }

}  // namespace belga::store
