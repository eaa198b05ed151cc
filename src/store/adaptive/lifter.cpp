#include "store/adaptive/lifter.hpp"

#include <climits>

#include "store/adaptive/heat.hpp"
#include "store/tree/leaves.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

int age_of(const Item& record) { return heat::at_base - record.heat; }

// The coldest of records [first, end) other than `spared`; a clean one if it is a tie.
std::optional<std::size_t> coldest(const Items& records, std::size_t first, std::size_t end,
                                   std::size_t spared) {
  const auto rank = [&](std::size_t i) {
    return 2 * records[i].heat + (is_dirty(records[i].tag) ? 1 : 0);
  };
  std::optional<std::size_t> found;
  for (std::size_t i = first; i < end; ++i) {
    if (i != spared && (!found || rank(i) < rank(*found))) found = i;
  }
  return found;
}

// Removes the coldest records until the twig fits, and returns them, coldest first.
Items trim_to_fit(Branch& twig, std::size_t body_bytes) {
  Items removed;
  while (!twig.lifted.empty() && twig.size_bytes() > body_bytes) {
    // Prefixes make sizes a little uncertain, so the twig is measured again after each round.
    const std::size_t shared = prefix_bytes(twig.lifted);
    for (auto excess = static_cast<std::ptrdiff_t>(twig.size_bytes() - body_bytes); excess > 0;) {
      const std::optional<std::size_t> victim =
          coldest(twig.lifted, 0, twig.lifted.size(), SIZE_MAX);
      if (!victim) break;
      removed.push_back(twig.lifted[*victim]);
      excess -= entry_bytes(removed.back(), shared) + 1;
      twig.lifted.erase(twig.lifted.begin() + *victim);
    }
  }
  return removed;
}

void forget(TwigEditor& editor, Items::const_iterator first, Items::const_iterator end) {
  Branch& twig = editor.twig();
  for (auto at = first; at != end; ++at) {
    if (is_dirty(at->tag)) twig.recount(twig.child_index(at->key), std::nullopt, editor.arena());
  }
  twig.lifted.erase(first, end);
}

}  // namespace

Lifter::Lifter(Draft& draft, const Directory& directory, std::uint32_t now,
               std::size_t inner_page_limit, JoinSweep& sweep)
    : draft_(draft),
      pages_(draft.pages()),
      directory_(directory),
      now_(now),
      inner_page_limit_(inner_page_limit),
      sweep_(sweep) {}

std::size_t Lifter::lifted_bytes(const Pages& pages, std::string_view key,
                                 std::size_t value_bytes) {
  const std::size_t bytes =
      node_layout::slot_bytes + node_layout::cell_bytes(key.size(), value_bytes) + 1;
  return bytes <= pages.body_bytes() / 3 ? bytes : 0;
}

void Lifter::lift(std::string_view key) {
  Page page = descend_to_twig(pages_, draft_.tree().root, key);
  const InnerPage twig(page.body());
  if (twig.find_lifted(key)) {
    page.release();
    TwigEditor editor(draft_, key);
    editor.twig().advance_to(now_);
    editor.twig().lifted[search(editor.twig().lifted, key).index].heat = heat::after_use(0, 0);
    return editor.save();
  }
  // The record is read again, because a write may have come between the lookup and now.
  const Link leaf = twig.child(twig.child_index(key));
  page.release();
  if (!pages_.in_pool(leaf)) return;  // A lift is not worth a read of its own.
  page = pages_.read_any_leaf(leaf, Priority::passing);
  const Position at = Node(page.body()).search(key);
  if (!at.exact) return;
  const Cell cell = Node(page.body()).cell(at.index);
  if (cell.tag != Tag::value || lifted_bytes(pages_, key, cell.payload.size()) == 0) return;
  const std::string value(cell.payload);
  page.release();
  place({key, value});
}

bool Lifter::place(const Item& record) {
  constexpr int most_attempts = 4;
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    const Attempt attempt = try_place(record);
    if (attempt.placed == Placed::after_push_down) {
      push_down(attempt.dirty_victim);
      continue;
    }
    if (attempt.victim_age) relieve(record.key, *attempt.victim_age);
    return attempt.placed == Placed::yes;
  }
  return false;
}

Lifter::Attempt Lifter::try_place(const Item& record) {
  TwigEditor editor(draft_, record.key);
  Branch& twig = editor.twig();
  twig.advance_to(now_);
  auto [index, was_lifted] = search(twig.lifted, record.key);
  const int heat = was_lifted ? heat::after_use(twig.lifted[index].heat, 0) : heat::at_base;
  const std::size_t child = twig.child_index(record.key);
  if (is_dirty(record.tag)) {
    const auto records = [](const Item& item) { return item.tag == Tag::tombstone ? 0 : 1; };
    twig.recount(
        child,
        was_lifted ? std::optional(records(record) - records(twig.lifted[index])) : std::nullopt,
        editor.arena());
  }
  if (!was_lifted) twig.lifted.emplace(twig.lifted.begin() + index);
  twig.lifted[index] = {record.key, record.payload, record.tag, static_cast<std::uint8_t>(heat)};

  const bool may_split = inner_pages() < inner_page_limit_;
  Attempt attempt{Placed::yes};
  while (twig.size_bytes() > pages_.body_bytes()) {
    const bool leaf_has_too_many = twig.size_bytes(child, child + 1) > pages_.body_bytes();
    if (may_split && !leaf_has_too_many) break;
    const std::optional<std::size_t> victim =
        leaf_has_too_many
            ? coldest(twig.lifted, twig.lifted_begin(child), twig.lifted_begin(child + 1), index)
            : coldest(twig.lifted, 0, twig.lifted.size(), index);
    if (!leaf_has_too_many) attempt.victim_age = victim ? age_of(twig.lifted[*victim]) : 0;
    if (!victim || twig.lifted[*victim].heat > heat) return {Placed::no, {}, attempt.victim_age};
    if (is_dirty(twig.lifted[*victim].tag))
      return {Placed::after_push_down, std::string(twig.lifted[*victim].key)};
    twig.lifted.erase(twig.lifted.begin() + *victim);
    if (*victim < index) --index;
  }
  editor.save();
  return attempt;
}

// False if the leaf is damaged. Its records are then made the last to be chosen again.
bool Lifter::push_down(std::string_view key) {
  TwigEditor editor(draft_, key);
  Branch& twig = editor.twig();
  const std::size_t child = twig.child_index(key);
  const bool can_go_down = is_writable_leaf(pages_, twig.child(child));
  if (!can_go_down) twig.advance_to(now_);
  Items changes;
  for (std::size_t i = twig.lifted_begin(child + 1), first = twig.lifted_begin(child);
       i-- > first;) {
    if (!is_dirty(twig.lifted[i].tag)) continue;
    if (!can_go_down) {
      twig.lifted[i].heat = UINT8_MAX;
      continue;
    }
    changes.push_back(twig.lifted[i]);
    if (std::exchange(twig.lifted[i].tag, Tag::value) == Tag::tombstone)
      twig.lifted.erase(twig.lifted.begin() + i);
  }
  editor.save();
  Leaves leaves(draft_, directory_);
  for (const Item& change : changes) {
    change.tag == Tag::tombstone ? leaves.erase(change.key)
                                 : leaves.put(change.key, change.payload);
  }
  return can_go_down;
}

void Lifter::drop(std::string_view key) {
  TwigEditor editor(draft_, key);
  Items& lifted = editor.twig().lifted;
  const Position at = search(lifted, key);
  if (!at.exact) return;
  forget(editor, lifted.begin() + at.index, lifted.begin() + at.index + 1);
  editor.save();
}

// Where the twig after this one begins, or empty after the last. `key` lies in the twig.
std::string Lifter::next_twig(const Branch& twig, std::string_view key) const {
  Arena arena;
  Gap gap;
  const std::string_view last = twig.separators.empty() ? key : twig.separators.back().key;
  directory_.locate(pages_, draft_.tree().root, {last}, arena, gap);
  if (!gap.high.empty() && gap.high <= key) gap.throw_misplaced();
  return gap.high;
}

void Lifter::drop(const Range& range) {
  for (std::string from = range.from; !range.to || from < *range.to;) {
    TwigEditor editor(draft_, from);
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

// Splitting a twig doubles how long its records stay. That is worth it if two others can be
// joined without losing any record that is as young as that.
void Lifter::relieve(std::string_view key, int victim_age) {
  constexpr std::uint32_t lifts_per_look = 4;
  if (++sweep_.crowded_lifts % lifts_per_look != 0) return;
  if (InnerPage(descend_to_twig(pages_, draft_.tree().root, key).body()).children() < 2) return;
  if (!join_at_hand(std::max(victim_age, 0) * 5 / 2 + 2) || inner_pages() >= inner_page_limit_)
    return;
  TwigEditor editor(draft_, key);
  if (editor.twig().children() > 1) editor.save(middle_by_weight(editor.twig().child_weights()));
}

// Joins the twig at the sweep's hand with its neighbour, if only records of this age are lost.
bool Lifter::join_at_hand(int least_age) {
  const std::string key = sweep_.hand;
  ++sweep_.steps_without_join;
  if (damage_in([&] { descend_to_twig(pages_, draft_.tree().root, key); })) {
    sweep_.hand.clear();
    return false;
  }
  TwigEditor editor(draft_, key);
  Branch& twig = editor.twig();
  sweep_.hand = next_twig(twig, key);
  if (!editor.absorb_sibling()) return false;
  twig.advance_to(now_);
  const Items lost = trim_to_fit(twig, pages_.body_bytes());
  if (twig.size_bytes() > pages_.body_bytes() || (!lost.empty() && age_of(lost.back()) < least_age))
    return false;
  sweep_.steps_without_join = 0;
  const auto dirty =
      std::find_if(lost.begin(), lost.end(), [](const Item& each) { return is_dirty(each.tag); });
  if (dirty != lost.end()) {
    // One leaf at a time keeps each request short. The hand stays until the pair can be joined.
    if (push_down(dirty->key)) sweep_.hand = key;
    return false;
  }
  sweep_.hand = next_twig(twig, key);
  editor.save();
  return true;
}

void Lifter::shrink() {
  constexpr int most_steps = 4;
  for (int steps = 0; steps < most_steps && inner_pages() > inner_page_limit_; ++steps) {
    join_at_hand(INT_MIN);
  }
}

}  // namespace belga::store
