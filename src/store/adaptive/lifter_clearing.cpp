// Clearing the way for writes that must reach the leaves.
#include "storage/invariant.hpp"
#include "store/adaptive/lifter.hpp"

namespace belga::store {
namespace {

void forget(TwigEditor& editor, Items::const_iterator first, Items::const_iterator end) {
  Branch& twig = editor.twig();
  for (auto at = first; at != end; ++at) {
    if (is_dirty(at->tag)) twig.recount(twig.child_index(at->key), std::nullopt, editor.arena());
  }
  twig.lifted.erase(first, end);
}

}  // namespace

void Lifter::clear(std::string_view key) {
  // The first push may leave the key's leaf under a run of its own, if that leaf is damaged.
  for (;;) {
    TwigEditor editor(draft_, key);
    if (editor.is_under_run()) {
      if (const Pushed pushed = push(editor, editor.child()); pushed.is_stuck)
        throw Error(pushed.damage.value());
      continue;
    }
    BELGA_ASSERT(std::ranges::none_of(editor.twig().filters, [&](const Filter& each) {
      return each.is_run() && each.over.holds(editor.child());
    }));
    Items& lifted = editor.twig().lifted;
    const Position at = search(lifted, key);
    if (!at.exact) return;
    forget(editor, lifted.begin() + at.index, lifted.begin() + at.index + 1);
    return editor.save();
  }
}

// Discards the twig's runs inside the range, or pushes down those that it cuts. Returns whether it
// did either, and so saved the twig.
bool Lifter::clear_runs(TwigEditor& editor, std::string_view key, const Range& range) {
  Branch& twig = editor.twig();
  for (const Filter& each : twig.filters) {
    if (!each.is_run()) continue;
    const Stretch stretch = twig.closed(each.over);
    Gap keys = gap_of(draft_, directory_, twig, key, stretch.first, editor.arena());
    keys.high = gap_of(draft_, directory_, twig, key, stretch.end - 1, editor.arena()).high;
    if (!keys.holds(range.from) && (keys.low < range.from || (range.to && keys.low >= *range.to)))
      continue;
    if (keys.lies_in(range)) {
      discard_runs(draft_, twig, stretch);
      editor.save();
    } else if (const Pushed pushed = push(editor, stretch.first); pushed.is_stuck) {
      throw Error(pushed.damage.value());
    }
    return true;
  }
  return false;
}

void Lifter::clear(const Range& range) {
  for (std::string from = range.from; !range.to || from < *range.to;) {
    TwigEditor editor(draft_, from);
    if (clear_runs(editor, from, range)) continue;
    Items& lifted = editor.twig().lifted;
    const auto first = first_at_or_after(lifted, range.from);
    const auto end = range.to ? first_at_or_after(lifted, *range.to) : lifted.cend();
    std::string next = next_twig(editor.twig(), from);
    // A twig of one leaf is merged too, or that leaf would find no neighbour once it is empty.
    if (first < end || editor.twig().children() == 1) {
      if (first < end) forget(editor, first, end);
      editor.save_smaller();
    }
    if (next.empty()) return;
    from = std::move(next);
  }
}

}  // namespace belga::store
