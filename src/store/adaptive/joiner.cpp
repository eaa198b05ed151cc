#include "store/adaptive/joiner.hpp"

#include <climits>

#include "store/tree/node_writer.hpp"

namespace belga::store {

// Where the twig after this one begins, or empty after the last. `key` lies in the twig.
std::string Joiner::next_twig(const Branch& twig, std::string_view key) const {
  const Gap gap = gap_of(work_.draft, work_.directory, twig, key, twig.children() - 1);
  if (!gap.high.empty() && gap.high <= key) gap.throw_misplaced();
  return gap.high;
}

void Joiner::relieve(std::string_view key, int stay) {
  constexpr std::uint32_t lifts_per_look = 4;  // A look decodes two twigs, and seldom joins them.
  if (++sweep_.crowded_lifts % lifts_per_look != 0) return;
  // A twig of one leaf cannot be split, nor one under a run that has to stay.
  const auto is_one_piece = [&](bool even_without_runs) {
    TwigEditor editor(work_.draft, key);
    const Branch& twig = editor.twig();
    return (even_without_runs ? 1 : twig.stretch_of(0).size()) == twig.children();
  };
  if (is_one_piece(work_.may_write)) return;
  if (!join_at_hand(least_age_to_lose(stay)) || !work_.rules().may_split) return;
  if (work_.may_write && is_one_piece(false)) lowerer_.push_to_split(key);
  TwigEditor editor(work_.draft, key);
  const std::vector<Stretch> stretches = editor.twig().stretches();
  if (stretches.size() > 1)
    editor.save(stretches[middle_by_weight(editor.twig().weights(stretches))].first);
}

// Joins the twig at the sweep's hand with its neighbour, if only things of this age are lost.
bool Joiner::join_at_hand(int least_age) {
  const std::string key = sweep_.hand;
  ++sweep_.steps_without_join;
  if (damage_in([&] { descend_to_twig(work_.pages(), work_.draft.tree().root, key); })) {
    sweep_.hand.clear();
    return false;
  }
  if (!work_.may_write) {
    lowerer_.set_writes_aside(key);
    const std::string next = next_twig(TwigEditor(work_.draft, key).twig(), key);
    if (!next.empty()) damage_in([&] { lowerer_.set_writes_aside(next); });
  }
  TwigEditor editor(work_.draft, key);
  Branch& twig = editor.twig();
  sweep_.hand = next_twig(twig, key);
  if (!editor.absorb_sibling()) return false;
  twig.advance_to(work_.now);
  const Verdict verdict = fit_joined(twig, least_age, work_.rules());
  if (verdict.kind == Verdict::Kind::refuse) return false;
  sweep_.steps_without_join = 0;
  if (verdict.kind == Verdict::Kind::write_down) {
    // One step at a time keeps each step of upkeep short. The hand stays until the pair is joined.
    if (lowerer_.write_down(verdict.key, RunPolicy::Occasion::join)) sweep_.hand = key;
    return false;
  }
  // Twigs that cannot all stay in the pool are packed as full as they go, each in one visit.
  const bool is_packing =
      work_.inner_pages() >
      twigs_that_can_stay(work_.pages().pool().usable_frames(), !work_.may_write);
  sweep_.hand = is_packing ? key : next_twig(twig, key);
  editor.save();
  return true;
}

void Joiner::shrink() {
  constexpr int most_steps = 4;  // A request splits one twig at most, so shrinking gains on that.
  for (int steps = 0; steps < most_steps && work_.inner_pages() > work_.inner_page_limit; ++steps)
    join_at_hand(INT_MIN);
}

}  // namespace belga::store
