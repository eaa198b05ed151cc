#include "store/adaptive/lowerer.hpp"

namespace belga::store {
namespace {

void forget(TwigEditor& editor, Items::const_iterator first, Items::const_iterator end) {
  Branch& twig = editor.twig();
  for (auto at = first; at != end; ++at) {
    if (is_dirty(at->tag)) twig.recount(twig.child_index(at->key), std::nullopt, editor.arena());
  }
  twig.lifted.erase(first, end);
}

// Saves the twig if it had the record.
void forget(TwigEditor& editor, std::string_view key) {
  const Items& lifted = editor.twig().lifted;
  const Position at = search(lifted, key);
  if (!at.exact) return;
  forget(editor, lifted.begin() + at.index, lifted.begin() + at.index + 1);
  editor.save();
}

}  // namespace

Pushed Lowerer::push(TwigEditor& editor, Stretch children, const InnerLevels::Trim& trim) {
  editor.twig().advance_to(work_.now);
  Pushed pushed = push_down(work_.draft, work_.directory, editor, children, trim);
  policy_.note_push(pushed.cost);
  return pushed;
}

void Lowerer::push_runs(std::string_view key) {
  TwigEditor editor(work_.draft, key);
  if (editor.is_under_run()) push(editor, Stretch::of(editor.child()));
}

// A split forces this push, so it does not count against the runs' savings.
void Lowerer::push_to_split(std::string_view key) {
  TwigEditor editor(work_.draft, key);
  editor.twig().advance_to(work_.now);
  push_down(work_.draft, work_.directory, editor, Stretch::of(editor.child()), trim_copies);
}

void Lowerer::push_all(std::string_view key) {
  TwigEditor editor(work_.draft, key);
  Branch& twig = editor.twig();
  if (twig.runs_over(twig.all()) == 0 && std::ranges::none_of(twig.lifted, is_dirty, &Item::tag))
    return;
  twig.advance_to(work_.now);
  push_down(work_.draft, work_.directory, editor, twig.all(), trim_copies);
}

void Lowerer::push_tombstones(std::string_view key) {
  TwigEditor editor(work_.draft, key);
  const std::optional<Stretch> erased = RunPolicy::worth_clearing(
      InnerPage(work_.pages().read(editor.page(), PageKind::inner).body()), editor.child());
  if (erased) push(editor, *erased);
}

// Returns a key in each other leaf that is to be written along with this child.
std::vector<std::string> Lowerer::fetch_companions(const Branch& twig, std::size_t child) {
  std::vector<std::string> keys;
  std::vector<PageId> leaves = {twig.child(child).page};
  const std::size_t most_leaves = most_fetched_for_a_push(work_.draft);
  for (const std::size_t index : RunPolicy::companions(twig)) {
    const PageId leaf = twig.child(twig.child_index(twig.lifted[index].key)).page;
    if (leaves.size() >= most_leaves || std::ranges::count(leaves, leaf) > 0) continue;
    leaves.push_back(leaf);
    keys.emplace_back(twig.lifted[index].key);
  }
  if (!keys.empty()) work_.pages().pool().prefetch(leaves, Priority::passing);
  return keys;
}

bool Lowerer::write_down(std::string_view key, RunPolicy::Occasion occasion) {
  TwigEditor editor(work_.draft, key);
  editor.twig().advance_to(work_.now);
  const RunPolicy::Choice choice = policy_.choose(editor.twig(), editor.child(), work_.draft.tree(),
                                                  work_.pages().body_bytes(), occasion);
  const auto trim = [spent = spent_below(editor.twig())](Branch& twig, std::size_t body_bytes) {
    drop_copies_below(twig, spent);
    trim_copies(twig, body_bytes);
  };
  if (choice.spills) {
    spill(work_.draft, editor, trim);
    ++spills_;
    return true;
  }
  const std::vector<std::string> others = fetch_companions(editor.twig(), choice.child);
  const bool went = !push(editor, Stretch::of(choice.child), trim).is_stuck;
  for (const std::string& other : others) {
    TwigEditor next(work_.draft, other);
    if (next.is_leaf_outdated()) push(next, Stretch::of(next.child()));
  }
  return went;
}

// Dirty records cannot go down in a read-only store, but the page that has them can be their run.
// After the twig's first change that page is no longer the twig's.
void Lowerer::set_writes_aside(std::string_view key) {
  TwigEditor editor(work_.draft, key);
  if (!work_.pages().pool().is_resident(editor.page()) && RunPolicy::is_worth_a_run(editor.twig()))
    spill_in_place(work_.draft, editor, trim_copies);
}

void Lowerer::clear(std::string_view key) {
  // The first push may leave the key's leaf under a run of its own, if that leaf is damaged.
  for (;;) {
    TwigEditor editor(work_.draft, key);
    if (editor.is_under_run()) {
      if (const Pushed pushed = push(editor, Stretch::of(editor.child())); pushed.is_stuck)
        throw Error(pushed.damage.value());
      continue;
    }
    return forget(editor, key);
  }
}

void Lowerer::drop_lifted(std::string_view key) {
  TwigEditor editor(work_.draft, key);
  forget(editor, key);
}

// Discards the twig's runs inside the range, or pushes down those that it cuts. Returns whether it
// did either, and so saved the twig.
bool Lowerer::clear_runs(TwigEditor& editor, std::string_view key, const Range& range) {
  Branch& twig = editor.twig();
  for (const Filter& each : twig.filters) {
    if (!each.is_run()) continue;
    const Stretch stretch = twig.closed(each.over);
    Gap keys = gap_of(work_.draft, work_.directory, twig, key, stretch.first);
    keys.high = gap_of(work_.draft, work_.directory, twig, key, stretch.end - 1).high;
    if (!keys.holds(range.from) && (keys.low < range.from || (range.to && keys.low >= *range.to)))
      continue;
    if (keys.lies_in(range)) {
      discard_runs(work_.draft, twig, stretch);
      editor.save();
    } else if (const Pushed pushed = push(editor, stretch); pushed.is_stuck) {
      throw Error(pushed.damage.value());
    }
    return true;
  }
  return false;
}

void Lowerer::clear_twig(std::string_view key, const Range& range) {
  for (;;) {
    TwigEditor editor(work_.draft, key);
    if (clear_runs(editor, key, range)) continue;
    Items& lifted = editor.twig().lifted;
    const auto first = first_at_or_after(lifted, range.from);
    const auto end = range.to ? first_at_or_after(lifted, *range.to) : lifted.cend();
    if (first < end) forget(editor, first, end);
    // A twig of one leaf is merged too, or that leaf would find no neighbour once it is empty.
    if (first < end || editor.twig().children() == 1) editor.save_smaller();
    return;
  }
}

}  // namespace belga::store
