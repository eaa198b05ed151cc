#include "store/tree/leaves.hpp"

#include "store/tree/node_writer.hpp"
#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

// A leaf remembers where an ascending run of inserts would go on, and up to three steps of it.
constexpr unsigned run_length_bits = 2;
constexpr unsigned long_run = (1U << run_length_bits) - 1;

std::uint16_t note_insert(std::uint16_t run, std::size_t index) {
  const unsigned length =
      run >> run_length_bits == index ? std::min((run & long_run) + 1, long_run) : 0;
  return (index + 1) << run_length_bits | length;
}

bool is_small(std::size_t bytes, const Pages& pages) { return bytes < pages.body_bytes() / 3; }

std::size_t stored_entry_bytes(const Cell& cell) {
  return node_layout::slot_bytes + node_layout::cell_bytes(cell.suffix_bytes, cell.payload.size());
}

}  // namespace

bool is_writable_leaf(const Pages& pages, Link leaf) {
  return !damage_in([&] { pages.read_any_leaf(leaf); });
}

Link leaf_link(const Page& leaf, bool may_hold_long_values) {
  Link link = leaf.link();
  if (!may_hold_long_values) link.note |= link_layout::only_short_values;
  return leaf.kind() == PageKind::leaf ? with_records(link, Node(leaf.body()).count()) : link;
}

Link leaf_link(const Page& leaf, std::span<const Item> items) {
  return leaf_link(leaf, std::ranges::count(items, Tag::overflow, &Item::tag) > 0);
}

Item leaf_item(Draft& draft, std::string_view key, std::string_view value, std::string& reference) {
  const Item whole{key, value};
  const std::size_t half_page = (draft.pages().body_bytes() - node_layout::empty_bytes) / 2;
  if (entry_bytes(whole, 0) <= half_page) return whole;
  reference = write_overflow(draft, value);
  return {key, reference, Tag::overflow};
}

Gap Leaves::locate(Target target) {
  Gap gap;
  directory_.locate(pages_, draft_.tree().root, target, arena_, gap);
  return gap;
}

Items Leaves::decode(Link leaf, Priority priority) {
  Items items;
  Node(pages_.read_any_leaf(leaf, priority).body()).decode(arena_, items);
  return items;
}

void Leaves::put(std::string_view key, std::string_view value) {
  std::string reference;
  const Item item = leaf_item(draft_, key, value, reference);
  std::optional<Link> full;
  const auto put_in_place = [&](Link link) -> std::optional<Link> {
    Page leaf = pages_.read_any_leaf(link);
    const Node node(leaf.body());
    const Position at = node.search(key);
    const std::optional<Cell> old = at.exact ? std::optional(node.cell(at.index)) : std::nullopt;
    if (old && old->tag == Tag::overflow) free_overflow(draft_, old->payload);
    if (!NodeEditor::has_room(node, pages_.body_bytes(), item,
                              old ? stored_entry_bytes(*old) : 0)) {
      full = link;
      return std::nullopt;
    }
    const bool same_shape =
        old && old->tag == item.tag && old->payload.size() == item.payload.size();
    NodeHeader header = node.header();
    leaf = draft_.edit(std::move(leaf));
    NodeEditor editor({leaf.mutable_body(), pages_.body_bytes()});
    if (same_shape) {
      editor.set_payload(at.index, item.payload);
    } else {
      if (!at.exact) header.insert_run = note_insert(header.insert_run, at.index);
      editor.set_header(header);
      if (at.exact) editor.remove(at.index);
      editor.insert(at.index, item);
    }
    return leaf_link(leaf, may_hold_long_values(link) || item.tag == Tag::overflow);
  };
  directory_.change_leaf(draft_, key, std::ref(put_in_place));
  if (full) split_with(*full, item);
}

void Leaves::split_with(Link leaf, const Item& item) {
  Items items = decode(leaf);
  const Position at = search(items, item.key);
  const std::uint16_t run = Node(pages_.read_any_leaf(leaf).body()).header().insert_run;
  const bool in_run = (note_insert(run, at.index) & long_run) == long_run;
  if (at.exact) {
    items[at.index] = item;
  } else {
    items.insert(items.begin() + at.index, item);
  }
  // Ascending inserts never come back, so the page that they leave should stay full.
  std::optional<std::size_t> cut;
  if (!at.exact && node_bytes(items) > pages_.body_bytes()) {
    const bool at_end = at.index + 1 == items.size();
    if (in_run || (at_end && locate({item.key}).high.empty())) cut = at.index + (at_end ? 0 : 1);
  }
  replace(leaf, item.key, items, cut);
}

// Stores `items` in as many leaves as they need, in place of the leaf that covers `key`.
void Leaves::replace(Link leaf, std::string_view key, const Items& items,
                     std::optional<std::size_t> cut) {
  const auto part = [&](std::size_t first, std::size_t end) {
    return std::span(items).subspan(first, end - first);
  };
  std::vector<std::size_t> weights;
  weights.reserve(items.size());
  const std::size_t shared = prefix_bytes(items);
  for (const Item& item : items) weights.push_back(entry_bytes(item, shared));
  const auto fits = [&](std::size_t first, std::size_t end) {
    return node_bytes(part(first, end)) <= pages_.body_bytes();
  };
  std::size_t first = 0;
  PageKind kind{};
  for (const std::size_t end : cut_to_fit(weights, cut, fits)) {
    Page page = first == 0 ? draft_.overwrite(pages_.read_any_leaf(leaf)) : draft_.allocate(kind);
    kind = page.kind();
    write_node({page.mutable_body(), pages_.body_bytes()}, {}, part(first, end));
    const Link link = leaf_link(page, part(first, end));
    page.release();
    if (first > 0) {
      directory_.insert(draft_, shortest_separator(items[first - 1].key, items[first].key), link);
    } else {
      directory_.assign(draft_, key, link);
    }
    first = end;
  }
}

// A leaf that has become small is merged with a neighbour, and split evenly if that is too much.
void Leaves::replace_smaller(const Gap& gap, Items items) {
  const bool with_left = gap.low_is_erasable;
  Gap other;
  const auto read_both = [&] {
    pages_.read(gap.leaf, PageKind::leaf);
    other = locate(with_left ? Target{gap.low, Target::Side::before} : Target{gap.high});
    pages_.read(other.leaf, PageKind::leaf);
  };
  if (!is_small(node_bytes(items), pages_) || !(with_left || gap.high_is_erasable) ||
      damage_in(read_both)) {
    return replace(gap.leaf, gap.low, items, std::nullopt);
  }
  const Items theirs = decode(other.leaf);
  items.insert(with_left ? items.begin() : items.end(), theirs.begin(), theirs.end());
  const Gap& left = with_left ? other : gap;
  const Gap& right = with_left ? gap : other;
  draft_.free(pages_.read(right.leaf, PageKind::leaf));
  directory_.erase(draft_, right.low);
  replace(left.leaf, left.low, items, std::nullopt);
}

void Leaves::erase(std::string_view key) {
  std::optional<Items> few;
  const auto erase_in_place = [&](Link link) -> std::optional<Link> {
    Page leaf = pages_.read_any_leaf(link);
    const Node node(leaf.body());
    const Position at = node.search(key);
    if (!at.exact) return std::nullopt;
    const Cell old = node.cell(at.index);
    if (old.tag == Tag::overflow) free_overflow(draft_, old.payload);
    if (is_small(node.size_bytes() - stored_entry_bytes(old), pages_)) {
      node.decode(arena_, few.emplace());
      few->erase(few->begin() + at.index);
      return std::nullopt;
    }
    leaf = draft_.edit(std::move(leaf));
    NodeEditor({leaf.mutable_body(), pages_.body_bytes()}).remove(at.index);
    return leaf_link(leaf, may_hold_long_values(link));
  };
  directory_.change_leaf(draft_, key, std::ref(erase_in_place));
  if (few) replace_smaller(locate({key}), std::move(*few));
}

// The two ends come last, or they might be merged with leaves that need not be read.
void Leaves::erase(const Range& range) {
  bool cuts_first = false;
  bool cuts_last = false;
  for (std::string from = range.from; !range.to || from < *range.to; arena_.reset()) {
    const Gap gap = locate({from});
    if (!gap.holds(from)) throw_damaged(gap.leaf.page, "the separators above it are out of order");
    if (gap.lies_in(range)) {
      erase_whole(gap);
    } else {
      (from == range.from ? cuts_first : cuts_last) = true;
    }
    if (gap.high.empty()) break;
    from = gap.high;
  }
  if (cuts_first) erase_part({range.from}, range);
  if (cuts_last && range.to) erase_part({*range.to, Target::Side::before}, range);
}

void Leaves::free_long_values(std::span<const Item> items) {
  for (const Item& item : items) {
    if (item.tag == Tag::overflow) free_overflow(draft_, item.payload);
  }
}

void Leaves::erase_part(Target edge, const Range& range) {
  const Gap gap = locate(edge);
  Items items = decode(gap.leaf);
  const auto first = first_at_or_after(items, range.from);
  const auto end = range.to ? first_at_or_after(items, *range.to) : items.cend();
  if (first >= end) return;
  free_long_values({first, end});
  items.erase(first, end);
  replace_smaller(gap, std::move(items));
}

void Leaves::erase_whole(const Gap& gap) {
  if (may_hold_long_values(gap.leaf)) {
    damage_in([&] { free_long_values(decode(gap.leaf, Priority::passing)); });
  }
  if (!gap.low_is_erasable && !gap.high_is_erasable) return replace_by_empty(gap, PageKind::leaf);
  draft_.free(gap.leaf.page, PageKind::leaf);
  if (gap.low_is_erasable) return directory_.erase(draft_, gap.low);
  const Link right = locate({gap.high}).leaf;
  directory_.erase(draft_, gap.high);
  directory_.assign(draft_, gap.high, right);
}

void Leaves::give_up_if_damaged(Target target) {
  const Gap gap = locate(target);
  if (!is_writable_leaf(pages_, gap.leaf)) replace_by_empty(gap, PageKind::partial_leaf);
}

// A damaged leaf's long values stay allocated until the store is compacted.
void Leaves::replace_by_empty(const Gap& gap, PageKind kind) {
  draft_.free(gap.leaf.page, PageKind::leaf);
  Page page = draft_.allocate(kind);
  write_node({page.mutable_body(), pages_.body_bytes()}, {}, {});
  const Link link = leaf_link(page, false);
  page.release();
  directory_.assign(draft_, gap.low, link);
}

}  // namespace belga::store
