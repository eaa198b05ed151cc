// Surgery on what lies between a twig and its leaves. When to use which is for the policies to say.
//
// Invariants:
//  1. Of a key's records, the lifted one is the newest, then those of the runs in the twig's order,
//     and then the leaf's. A clean lifted one equals the next of these.
//  2. A run's filter has all its keys, tombstones too, and a tombstone ends only at the leaf.
//  3. A run lies in one twig. No write reaches a leaf under it, except with the run.
//  4. A leaf's filter is built from the leaf as it is in this draft, and goes when the leaf
//     changes.
//  5. A stretch fits in a page with all that its twig holds for it, so any twig can be split until
//     it fits.
//  6. What is bound for a damaged leaf stays above it while the rest goes down. Nothing passes a
//     damaged run.
#pragma once

#include "store/btree/inner_levels.hpp"
#include "store/btree/twig_editor.hpp"
#include "store/tree/tree.hpp"

namespace belga::store {

// Each of these saves the editor's twig.

// Writes all of the twig's dirty records out as one run. They stay in it as clean ones, as far as
// there is room.
void spill(Draft& draft, TwigEditor& editor, const InnerLevels::Trim& trim);
// The same with no write, for a read-only store: the page that the twig was in becomes the run.
void spill_in_place(Draft& draft, TwigEditor& editor, const InnerLevels::Trim& trim);

// What pushing a stretch down took.
struct PushCost {
  std::size_t runs = 0;
  std::size_t records_in_runs = 0;
  std::size_t records = 0;  // Distinct ones, with those of the twig.
  std::size_t leaves = 0;   // Read and written.
  std::size_t stretch = 0;
  // What the runs and dirty records took, and by how much the leaves' contents grew, in pages.
  double pages_above = 0;
  double growth = 0;
};

struct Pushed {
  PushCost cost;
  std::optional<Error> damage;  // What kept some records above.
  bool is_stuck = false;        // It kept them all where they were.
};
// Takes the dirty records and the runs over some children into their leaves, and into all others
// that those runs lie over. Neighbouring leaves that change are packed anew.
Pushed push_down(Draft& draft, const Directory& directory, TwigEditor& editor, Stretch children,
                 const InnerLevels::Trim& trim);

std::size_t most_fetched_for_a_push(Draft& draft);

// Forgets a stretch's runs without reading them. The caller saves, and then replaces the leaves.
void discard_runs(Draft& draft, Branch& twig, Stretch stretch);

// If a run over the gap is damaged, makes partial leaves of its stretch, with what is still sure.
void give_up_damaged_runs(Draft& draft, const Tree& tree, const Gap& gap);

// The gap of one of the twig's children. `key` lies anywhere in the twig.
Gap gap_of(Draft& draft, const Directory& directory, const Branch& twig, std::string_view key,
           std::size_t child);

// For the surgery's own files.
Filter write_run(Draft& draft, std::span<const Item> records, Stretch over, Arena& arena);
void mark_clean(Branch& twig, Stretch stretch);

}  // namespace belga::store
