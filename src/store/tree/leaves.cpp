#include "store/tree/leaves.hpp"

#include <bit>

#include "storage/invariant.hpp"
#include "store/tree/leaf_put.hpp"
#include "store/tree/overlay.hpp"

namespace belga::store {
namespace {

bool is_small(std::size_t bytes, const Pages& pages) { return bytes < pages.body_bytes() / 3; }

bool may_exchange_records(const Gap& one, const Gap& other) {
  return one.may_rewrite_leaf && other.may_rewrite_leaf && use_of(one.leaf) == use_of(other.leaf);
}

std::vector<std::size_t> weights_of(const Items& items) {
  std::vector<std::size_t> weights;
  weights.reserve(items.size());
  const std::size_t shared = prefix_bytes(items);
  for (const Item& item : items) weights.push_back(entry_bytes(item, shared));
  return weights;
}

Link fill_leaf(const Page& leaf, std::size_t body_bytes, LeafUse use, std::span<const Item> items,
               NodeHeader header) {
  BELGA_ASSERT(node_bytes(items) <= body_bytes);
  BELGA_ASSERT(std::ranges::none_of(items, is_dirty, &Item::tag));
  write_node({leaf.mutable_body(), body_bytes}, header, items);
  return leaf_link(leaf, use, std::ranges::count(items, Tag::overflow, &Item::tag) > 0);
}

}  // namespace

Link leaf_link(const Page& leaf, LeafUse use, bool may_hold_references) {
  Link link = leaf.link();
  if (use == LeafUse::keys) link.note |= link_layout::key_leaf;
  if (!may_hold_references) link.note |= link_layout::no_references;
  return leaf.kind() == PageKind::leaf ? with_count(link, Node(leaf.body()).count()) : link;
}

Link write_leaf(Draft& draft, LeafUse use, std::span<const Item> items, NodeHeader header,
                PageKind kind) {
  const bool has_keys = use == LeafUse::keys;
  draft.tree().key_leaves += has_keys ? 1 : 0;
  return fill_leaf(draft.allocate(kind, has_keys ? Priority::upper : Priority::normal),
                   draft.pages().body_bytes(), use, items, header);
}

void free_leaf(Draft& draft, Link leaf) {
  draft.free_unread(leaf, PageKind::leaf);
  draft.tree().key_leaves -= is_key_leaf(leaf) ? 1 : 0;
}

Item leaf_item(Draft& draft, std::string_view key, std::string_view value, std::string& reference) {
  const std::size_t body_bytes = draft.pages().body_bytes();
  if (is_short(key, value.size(), body_bytes)) return {key, value};
  const std::size_t half_page = (body_bytes - node_layout::empty_bytes) / 2;
  reference = write_long_value(draft, key, value, half_page - entry_bytes({key, {}}, 0));
  return {key, reference, Tag::overflow};
}

Gap Leaves::locate(Target target) {
  Gap gap;
  directory_.locate(pages_, draft_.tree().root, target, gap);
  return gap;
}

Items Leaves::decode(Link leaf, Priority priority) {
  Items items;
  Node(pages_.read_any_leaf(leaf, priority).body()).decode(arena_, items);
  return items;
}

void Leaves::put(std::string_view key, std::string_view value) {
  std::string reference;
  Item item = leaf_item(draft_, key, value, reference);
  if (draft_.tree().key_leaves > 0 && item.tag == Tag::value && is_worth_scattering(item) &&
      is_key_leaf(directory_.find(pages_, draft_.tree().root, key))) {
    reference = write_scattered_value(draft_, key, value);
    item = {key, reference, Tag::overflow};
  }
  store(item, OldValue::goes);
}

// At the end of the keys more will follow, so only the last leaf is left with room.
void Leaves::put_all(const Gap& gap, std::span<const Item> records) {
  BELGA_ASSERT(gap.may_rewrite_leaf && !gap.has_newer_records);
  BELGA_ASSERT(!draft_.tree().may_refer_from(gap.leaf));
  Items items = decode(gap.leaf);
  overlay(items, records);
  write_parts(gap.leaf, gap.low, items,
              (gap.high.empty() ? cut_greedily : cut_evenly)(items, pages_.body_bytes()), {});
}

void Leaves::set_reference(std::string_view key, std::string_view reference) {
  store({key, reference, Tag::overflow}, OldValue::has_moved);
}

// A copy of an entry that is about to go. Nothing if its neighbours are needed to free its value.
std::optional<Item> Leaves::keep_for_freeing(std::string_view key, const Cell& old) {
  if (old.tag != Tag::overflow) return Item{key, {}};
  bool has_tail = false;
  damage_in([&] { has_tail = Reference(old.payload, pages_.body_bytes()).tail_bytes > 0; });
  return has_tail ? std::nullopt : std::optional(Item{key, arena_.keep(old.payload), old.tag});
}

void Leaves::store(const Item& item, OldValue old) {
  std::optional<Link> to_decode;
  std::optional<Item> replaced = Item{item.key, {}};
  const auto put_in_place = [&](Link link) -> std::optional<Link> {
    Page leaf = pages_.read_any_leaf(link);
    const Node node(leaf.body());
    const std::optional<LeafPut> put = LeafPut::plan(node, item, pages_.body_bytes());
    if (put && put->position().exact && old == OldValue::goes)
      replaced = keep_for_freeing(item.key, node.cell(put->position().index));
    if (!put || !replaced) {
      to_decode = link;
      return std::nullopt;
    }
    leaf = draft_.edit(std::move(leaf), priority_for(link));
    put->apply({leaf.mutable_body(), pages_.body_bytes()});
    return leaf_link(leaf, use_of(link), may_hold_references(link) || item.tag == Tag::overflow);
  };
  directory_.change_leaf(draft_, item.key, std::ref(put_in_place));
  if (to_decode) return store_decoded(*to_decode, item, old);
  if (replaced) tails_.free({&*replaced, 1}, 0, 1);
}

bool Leaves::fits(std::span<const Item> items) const {
  return node_bytes(items) <= pages_.body_bytes();
}

void Leaves::store_decoded(Link leaf, const Item& item, OldValue old) {
  Items items = decode(leaf);
  const Position at = search(items, item.key);
  std::optional<Streak> streak;
  if (at.exact) {
    if (old == OldValue::goes) tails_.free(items, at.index, at.index + 1);
    items[at.index] = item;
  } else {
    const std::uint16_t before = Node(pages_.read_any_leaf(leaf).body()).header().insert_streak;
    streak = {at.index, note_insert(before, at.index) & long_streak};
    items.insert(items.begin() + at.index, item);
  }
  if (fits(items)) return replace(leaf, item.key, std::move(items), {}, streak);
  split(locate({item.key}), std::move(items), streak);
}

// Splits are even, so that no order of inserts leaves the leaves under half full. Ascending ones
// still leave them full: at the end of the keys by an uneven split, which the new leaf must fill to
// repeat, and elsewhere by topping up the leaf that the streak has left.
void Leaves::split(const Gap& gap, Items items, std::optional<Streak> streak) {
  if (streak && streak->index + 1 == items.size() && gap.high.empty()) {
    return replace(gap.leaf, gap.low, std::move(items), streak->index, streak);
  }
  const std::size_t middle = middle_by_weight(weights_of(items));
  const auto is_underfull = [&](std::span<const Item> part) {
    return node_bytes(part) < pages_.body_bytes() * 0.45;
  };
  if (((streak && streak->length == long_streak) || is_underfull(std::span(items).first(middle))) &&
      share_with_neighbour(gap, true, items, streak)) {
    return;
  }
  if (is_underfull(std::span(items).subspan(middle)) &&
      share_with_neighbour(gap, false, items, streak))
    return;
  replace(gap.leaf, gap.low, std::move(items), {}, streak);
}

// Nothing if there is none under the same parent, or if it or this leaf is damaged. It is read only
// if it is wanted.
std::optional<Gap> Leaves::sound_neighbour(const Gap& gap, bool with_left,
                                           const std::function<bool(const Gap&)>& is_wanted) {
  if (!(with_left ? gap.low_is_erasable : gap.high_is_erasable)) return std::nullopt;
  std::optional<Gap> found;
  damage_in([&] {
    pages_.read(gap.leaf, PageKind::leaf);
    Gap other = locate(with_left ? Target{gap.low, Target::Side::before} : Target{gap.high});
    if (!is_wanted(other)) return;
    pages_.read(other.leaf, PageKind::leaf);
    found = std::move(other);
  });
  return found;
}

// Fills the neighbour, if it has a quarter of a page to spare and the rest then fits.
bool Leaves::share_with_neighbour(const Gap& gap, bool with_left, const Items& items,
                                  std::optional<Streak> streak) {
  // One with as many records as this leaf had is not worth a read.
  const std::optional<Gap> other = sound_neighbour(gap, with_left, [&](const Gap& neighbour) {
    return may_exchange_records(gap, neighbour) &&
           (pages_.in_pool(neighbour.leaf) || records_of(neighbour.leaf) < items.size() - 1);
  });
  if (!other) return false;
  Items both = decode(other->leaf);
  const std::size_t theirs = both.size();
  if (node_bytes(both) > pages_.body_bytes() * 3 / 4) return false;
  both.insert(with_left ? both.end() : both.begin(), items.begin(), items.end());
  const auto neighbours_part = [&](std::size_t count) {
    return with_left ? std::span(both).first(count) : std::span(both).last(count);
  };
  std::size_t taken = theirs;
  for (std::size_t step = std::bit_floor(items.size()); step > 0; step /= 2) {
    if (taken + step < both.size() && fits(neighbours_part(taken + step))) taken += step;
  }
  if (taken == theirs || !fits(with_left ? std::span(both).subspan(taken)
                                         : std::span(both).first(both.size() - taken))) {
    return false;
  }
  if (streak && with_left) streak->index += theirs;
  const std::size_t cut = with_left ? taken : both.size() - taken;
  replace_both(with_left ? *other : gap, with_left ? gap : *other, std::move(both), cut, streak);
  return true;
}

void Leaves::replace_both(const Gap& left, const Gap& right, Items items,
                          std::optional<std::size_t> cut, std::optional<Streak> streak) {
  BELGA_ASSERT(may_exchange_records(left, right));
  free_leaf(draft_, right.leaf);
  directory_.erase(draft_, right.low);
  replace(left.leaf, left.low, std::move(items), cut, streak);
}

// Stores `items` in as many leaves as they need, in place of the leaf that covers `key`.
void Leaves::replace(Link leaf, std::string_view key, Items items, std::optional<std::size_t> cut,
                     std::optional<Streak> streak) {
  const auto part_fits = [&](std::size_t first, std::size_t end) {
    return fits(std::span(items).subspan(first, end - first));
  };
  write_parts(leaf, key, items, cut_to_fit(weights_of(items), cut, part_fits), streak);
}

void Leaves::write_parts(Link leaf, std::string_view key, Items& items,
                         std::span<const std::size_t> ends, std::optional<Streak> streak) {
  const auto part = [&](std::size_t first, std::size_t end) {
    return std::span(items).subspan(first, end - first);
  };
  std::size_t first = 0;
  PageKind kind{};
  for (const std::size_t end : ends) {
    if (first > 0) tails_.separate(part(0, first), part(first, items.size()));
    NodeHeader header;
    if (streak && streak->index >= first && streak->index < end) {
      header.insert_streak = (streak->index - first + 1) << streak_length_bits | streak->length;
    }
    if (first > 0) {
      directory_.insert(draft_, shortest_separator(items[first - 1].key, items[first].key),
                        write_leaf(draft_, use_of(leaf), part(first, end), header, kind));
    } else {
      Page page = draft_.overwrite(pages_.read_any_leaf(leaf), priority_for(leaf));
      kind = page.kind();
      const Link link = fill_leaf(page, pages_.body_bytes(), use_of(leaf), part(0, end), header);
      page.release();
      directory_.assign(draft_, key, link);
    }
    first = end;
  }
}

// A leaf that has become small is merged with a neighbour, and split evenly if that is too much.
void Leaves::replace_smaller(Gap gap, Items items) {
  if (!is_small(node_bytes(items), pages_)) return replace(gap.leaf, gap.low, std::move(items));
  if (!gap.has_sibling()) {
    directory_.join_parent(draft_, gap.low);
    gap = locate({gap.low});
  }
  const bool with_left = gap.low_is_erasable;
  // An empty leaf can go without a change to its neighbour, which may have to stay as it is.
  const bool can_go = items.empty() && !gap.has_newer_records;
  const std::optional<Gap> other = sound_neighbour(gap, with_left, [&](const Gap& neighbour) {
    return can_go || may_exchange_records(gap, neighbour);
  });
  if (!other) return replace(gap.leaf, gap.low, std::move(items));
  if (can_go) return remove(gap);
  const Items theirs = decode(other->leaf);
  items.insert(with_left ? items.begin() : items.end(), theirs.begin(), theirs.end());
  replace_both(with_left ? *other : gap, with_left ? gap : *other, std::move(items), {}, {});
}

bool Leaves::erase(std::string_view key) {
  bool was_there = false;
  std::optional<Item> erased;
  std::optional<Items> left;
  const auto erase_in_place = [&](Link link) -> std::optional<Link> {
    Page leaf = pages_.read_any_leaf(link);
    const Node node(leaf.body());
    const Position at = node.search(key);
    was_there = at.exact;
    if (!was_there) return std::nullopt;
    const Cell old = node.cell(at.index);
    erased = keep_for_freeing(key, old);
    if (!erased || is_small(node.size_bytes() - stored_entry_bytes(old), pages_)) {
      node.decode(arena_, left.emplace());
      leaf.release();
      tails_.free(*left, at.index, at.index + 1);
      left->erase(left->begin() + at.index);
      return std::nullopt;
    }
    leaf = draft_.edit(std::move(leaf), priority_for(link));
    NodeEditor({leaf.mutable_body(), pages_.body_bytes()}).remove(at.index);
    return leaf_link(leaf, use_of(link), may_hold_references(link));
  };
  directory_.change_leaf(draft_, key, std::ref(erase_in_place));
  if (left) {
    replace_smaller(locate({key}), std::move(*left));
  } else if (erased) {
    tails_.free({&*erased, 1}, 0, 1);
  }
  return was_there;
}

bool Leaves::apply(const Item& change) {
  if (change.tag == Tag::tombstone) return erase(change.key);
  put(change.key, change.payload);
  return true;
}

// The two ends come last, or they might be merged with leaves that need not be read.
void Leaves::erase(const Range& range, const std::function<void(std::string_view)>& before_gap) {
  bool cuts_first = false;
  bool cuts_last = false;
  for (std::string from = range.from; !range.to || from < *range.to; arena_.reset()) {
    if (before_gap) before_gap(from);
    const Gap gap = locate({from});
    if (!gap.holds(from)) gap.throw_misplaced();
    if (gap.lies_in(range)) {
      erase_whole(gap);
    } else {
      (from == range.from ? cuts_first : cuts_last) = true;
    }
    if (gap.high.empty()) break;
    from = gap.high;
  }
  std::vector<Target> edges;
  if (cuts_first) edges.push_back({range.from});
  if (cuts_last && range.to) edges.push_back({*range.to, Target::Side::before});
  // Merging moves records between leaves, so it waits until the whole range is gone.
  std::erase_if(edges, [&](Target edge) { return !erase_part(edge, range); });
  for (const Target edge : edges) merge_if_small(edge);
}

void Leaves::merge_if_small(Target target) {
  const Gap gap = locate(target);
  Items items = decode(gap.leaf);
  if (is_small(node_bytes(items), pages_)) replace_smaller(gap, std::move(items));
}

std::string Leaves::top_up(std::string_view key) {
  const std::size_t loose_bytes = pages_.body_bytes() * 7 / 10;
  const std::size_t full_bytes = pages_.body_bytes() * 17 / 20;
  for (;; arena_.reset()) {
    const Gap gap = locate({key});
    Items both = decode(gap.leaf);
    if (node_bytes(both) >= loose_bytes) return gap.high;
    const std::optional<Gap> right = sound_neighbour(
        gap, false, [&](const Gap& neighbour) { return may_exchange_records(gap, neighbour); });
    if (!right) return gap.high;
    const std::size_t own = both.size();
    const Items theirs = decode(right->leaf);
    both.insert(both.end(), theirs.begin(), theirs.end());
    const std::size_t cut = std::max(own, cut_greedily(both, full_bytes).front());
    if (cut == own && !theirs.empty()) return gap.high;
    const bool takes_all = cut == both.size();
    replace_both(gap, *right, std::move(both), takes_all ? std::nullopt : std::optional(cut), {});
    if (!takes_all) return locate({key}).high;
  }
}

// Returns whether the leaf had anything to erase.
bool Leaves::erase_part(Target edge, const Range& range) {
  const Gap gap = locate(edge);
  Items items = decode(gap.leaf);
  const auto first = first_at_or_after(items, range.from);
  const auto end = range.to ? first_at_or_after(items, *range.to) : items.cend();
  if (first >= end) return false;
  tails_.free(items, first - items.begin(), end - items.begin());
  items.erase(first, end);
  replace(gap.leaf, gap.low, std::move(items));
  return true;
}

void Leaves::erase_whole(const Gap& gap) {
  if (may_hold_references(gap.leaf)) {
    damage_in([&] {
      const Items items = decode(gap.leaf, Priority::passing);
      tails_.free(items, 0, items.size());
    });
  }
  gap.has_sibling() ? remove(gap) : replace_by_empty(gap, PageKind::leaf);
}

// Frees a leaf, and gives its gap to a sibling.
void Leaves::remove(const Gap& gap) {
  BELGA_ASSERT(gap.has_sibling());
  free_leaf(draft_, gap.leaf);
  if (gap.low_is_erasable) return directory_.erase(draft_, gap.low);
  const Link right = locate({gap.high}).leaf;
  directory_.erase(draft_, gap.high);
  directory_.assign(draft_, gap.high, right);
}

void Leaves::give_up_if_damaged(Target target) {
  const Gap gap = locate(target);
  if (damage_in([&] { pages_.read_any_leaf(gap.leaf); }))
    replace_by_empty(gap, PageKind::partial_leaf);
}

void Leaves::give_up(std::string_view key, Items survivors) {
  replace_by_empty(locate({key}), PageKind::partial_leaf);
  replace(locate({key}).leaf, key, std::move(survivors));
}

// The values outside a damaged leaf stay allocated until the store is compacted.
void Leaves::replace_by_empty(const Gap& gap, PageKind kind) {
  free_leaf(draft_, gap.leaf);
  directory_.assign(draft_, gap.low, write_leaf(draft_, LeafUse::records, {}, {}, kind));
}

}  // namespace belga::store
