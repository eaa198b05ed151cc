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

bool is_writable_leaf(const Pages& pages, PageId leaf) {
  return !damage_in([&] { pages.read_any_leaf(leaf); });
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

void Leaves::put(std::string_view key, std::string_view value) {
  std::string reference;
  const Item item = leaf_item(draft_, key, value, reference);
  const PageId old_id = directory_.find(pages_, draft_.tree().root, key);
  Page leaf = pages_.read_any_leaf(old_id);
  const Node node(leaf.body());
  const Position at = node.search(key);
  const std::optional<Cell> old = at.exact ? std::optional(node.cell(at.index)) : std::nullopt;
  if (old && old->tag == Tag::overflow) free_overflow(draft_, old->payload);
  if (!NodeEditor::has_room(node, pages_.body_bytes(), item, old ? stored_entry_bytes(*old) : 0)) {
    return split_with(std::move(leaf), at, item);
  }
  const bool same_shape = old && old->tag == item.tag && old->payload.size() == item.payload.size();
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
  leaf.release();
  if (leaf.id() != old_id) directory_.assign(draft_, key, leaf.id());
}

void Leaves::split_with(Page leaf, Position at, const Item& item) {
  const Node node(leaf.body());
  const bool in_run = (note_insert(node.header().insert_run, at.index) & long_run) == long_run;
  Items items;
  node.decode(arena_, items);
  leaf.release();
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
  replace(leaf.id(), item.key, items, cut);
}

// Stores `items` in as many leaves as they need, in place of the leaf that covers `key`.
void Leaves::replace(PageId leaf, std::string_view key, const Items& items,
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
    page.release();
    if (first > 0) {
      directory_.insert(draft_, shortest_separator(items[first - 1].key, items[first].key),
                        page.id());
    } else if (page.id() != leaf) {
      directory_.assign(draft_, key, page.id());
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
  Items theirs;
  Node(pages_.read(other.leaf, PageKind::leaf).body()).decode(arena_, theirs);
  items.insert(with_left ? items.begin() : items.end(), theirs.begin(), theirs.end());
  const Gap& left = with_left ? other : gap;
  const Gap& right = with_left ? gap : other;
  draft_.free(pages_.read(right.leaf, PageKind::leaf));
  directory_.erase(draft_, right.low);
  replace(left.leaf, left.low, items, std::nullopt);
}

void Leaves::erase(std::string_view key) {
  const PageId old_id = directory_.find(pages_, draft_.tree().root, key);
  Page leaf = pages_.read_any_leaf(old_id);
  const Node node(leaf.body());
  const Position at = node.search(key);
  if (!at.exact) return;
  const Cell old = node.cell(at.index);
  if (old.tag == Tag::overflow) free_overflow(draft_, old.payload);
  if (is_small(node.size_bytes() - stored_entry_bytes(old), pages_)) {
    Items items;
    node.decode(arena_, items);
    leaf.release();
    items.erase(items.begin() + at.index);
    return replace_smaller(locate({key}), std::move(items));
  }
  leaf = draft_.edit(std::move(leaf));
  NodeEditor({leaf.mutable_body(), pages_.body_bytes()}).remove(at.index);
  leaf.release();
  if (leaf.id() != old_id) directory_.assign(draft_, key, leaf.id());
}

void Leaves::erase(const Range& range) {
  for (std::string from = range.from; !range.to || from < *range.to; arena_.reset()) {
    Gap gap = locate({from});
    if (!gap.holds(from)) throw_damaged(gap.leaf, "the separators above it are out of order");
    const bool is_inside =
        gap.low >= range.from && (!range.to || (!gap.high.empty() && gap.high <= *range.to));
    if (is_inside && damage_in([&] { pages_.read(gap.leaf, PageKind::leaf, Priority::passing); })) {
      replace_by_empty(gap, PageKind::leaf);
      gap = locate({from});
    }
    Items items;
    Node(pages_.read_any_leaf(gap.leaf, Priority::passing).body()).decode(arena_, items);
    const auto first = first_at_or_after(items, from);
    const auto end = range.to ? first_at_or_after(items, *range.to) : items.cend();
    if (first < end) {
      for (auto item = first; item != end; ++item) {
        if (item->tag == Tag::overflow) free_overflow(draft_, item->payload);
      }
      items.erase(first, end);
      replace_smaller(gap, std::move(items));
    }
    if (gap.high.empty()) return;
    from = gap.high;
  }
}

void Leaves::give_up_if_damaged(Target target) {
  const Gap gap = locate(target);
  if (!is_writable_leaf(pages_, gap.leaf)) replace_by_empty(gap, PageKind::partial_leaf);
}

// The old leaf's long values stay allocated until the store is compacted.
void Leaves::replace_by_empty(const Gap& gap, PageKind kind) {
  draft_.free(gap.leaf, PageKind::leaf, 0);
  Page page = draft_.allocate(kind);
  write_node({page.mutable_body(), pages_.body_bytes()}, {}, {});
  page.release();
  directory_.assign(draft_, gap.low, page.id());
}

}  // namespace belga::store
