// Joining twigs, to pay for a split or to get back within their share of the pool.
#include <climits>

#include "store/adaptive/lifter.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {

// Where the twig after this one begins, or empty after the last. `key` lies in the twig.
std::string Lifter::next_twig(const Branch& twig, std::string_view key) const {
  Arena arena;
  const Gap gap = gap_of(draft_, directory_, twig, key, twig.children() - 1, arena);
  if (!gap.high.empty() && gap.high <= key) gap.throw_misplaced();
  return gap.high;
}

// Splits a crowded twig, if two others can be joined to pay for it.
void Lifter::relieve(std::string_view key, int stay) {
  constexpr std::uint32_t lifts_per_look = 4;
  if (++sweep_.crowded_lifts % lifts_per_look != 0) return;
  // A twig of one leaf cannot be split, nor one under a run that has to stay.
  const auto is_one_piece = [&](bool even_without_runs) {
    TwigEditor editor(draft_, key);
    const Branch& twig = editor.twig();
    return (even_without_runs ? 1 : twig.stretch_of(0).size()) == twig.children();
  };
  if (is_one_piece(limits_.may_write)) return;
  if (!join_at_hand(least_age_to_lose(stay)) || !rules().may_split) return;
  if (limits_.may_write && is_one_piece(false)) push_to_split(key);
  TwigEditor editor(draft_, key);
  const std::vector<Stretch> stretches = editor.twig().stretches();
  if (stretches.size() > 1)
    editor.save(stretches[middle_by_weight(editor.twig().weights(stretches))].first);
}

// Joins the twig at the sweep's hand with its neighbour, if only things of this age are lost.
bool Lifter::join_at_hand(int least_age) {
  const std::string key = sweep_.hand;
  ++sweep_.steps_without_join;
  if (damage_in([&] { descend_to_twig(pages_, draft_.tree().root, key); })) {
    sweep_.hand.clear();
    return false;
  }
  if (!limits_.may_write) {
    set_writes_aside(key);
    const std::string next = next_twig(TwigEditor(draft_, key).twig(), key);
    if (!next.empty()) damage_in([&] { set_writes_aside(next); });
  }
  TwigEditor editor(draft_, key);
  Branch& twig = editor.twig();
  sweep_.hand = next_twig(twig, key);
  if (!editor.absorb_sibling()) return false;
  twig.advance_to(limits_.now);
  const Verdict verdict = fit_joined(twig, least_age, rules());
  if (verdict.kind == Verdict::Kind::refuse) return false;
  sweep_.steps_without_join = 0;
  if (verdict.kind == Verdict::Kind::write_down) {
    // One step at a time keeps each request short. The hand stays until the pair can be joined.
    if (write_down(verdict.key, RunPolicy::Occasion::join)) sweep_.hand = key;
    return false;
  }
  // Twigs that cannot all stay in the pool are packed as full as they go, each in one visit.
  const bool is_packing =
      inner_pages() > twigs_that_can_stay(pages_.pool().frames(), !limits_.may_write);
  sweep_.hand = is_packing ? key : next_twig(twig, key);
  editor.save();
  return true;
}

void Lifter::shrink() {
  constexpr int most_steps = 4;
  for (int steps = 0; steps < most_steps && inner_pages() > limits_.inner_pages; ++steps) {
    join_at_hand(INT_MIN);
  }
}

}  // namespace belga::store
