#include "store/tree/key_leaves.hpp"

#include "storage/invariant.hpp"
#include "store/tree/leaf_put.hpp"
#include "store/tree/value_pages.hpp"
#include "store/tree/value_read_ahead.hpp"

namespace belga::store {

KeyLeaves::Keys KeyLeaves::keys_of(Link link) {
  const Page leaf = pages_.read(link, PageKind::leaf, Priority::passing);
  const Node node(leaf.body());
  const std::size_t head_bytes = scattered_head_bytes(draft_.tree());
  Keys keys;
  node.decode(arena_, keys.records);
  for (std::size_t i = 0; i < node.count(); ++i) {
    Item& record = keys.records[i];
    if (record.tag != Tag::value || !is_worth_scattering(record)) continue;
    const std::string_view value = node.cell(i).payload;
    const std::size_t offset = storage::bytes_of(value).data() - leaf.body();
    const Piece piece{leaf.link(), offset + head_bytes, value.size() - head_bytes};
    keys.charge += charge_of(record.key.size(), piece.bytes);
    keys.spare_bytes += 1.5 * Piece::stored_bytes / node.count() *
                        share_cut(record.key.size(), piece.bytes, pages_.body_bytes());
    record.payload = arena_.keep(Reference::of_pieces(value.substr(0, head_bytes), {&piece, 1}));
    record.tag = Tag::overflow;
  }
  return keys;
}

std::optional<std::size_t> KeyLeaves::scatter(const Gap& gap) {
  BELGA_ASSERT(gap.may_rewrite_leaf && !is_key_leaf(gap.leaf));
  Keys keys;
  // Keys with a long shared prefix can count for more than a page.
  if (damage_in([&] { keys = keys_of(gap.leaf); }) || keys.charge > INT16_MAX) return std::nullopt;
  if (keys.charge > 0) {
    ValuePages(draft_).adopt(gap.leaf.page, keys.charge);
  } else {
    free_leaf(draft_, gap.leaf);
  }
  if (!join_left(gap, keys))
    directory_.assign(draft_, gap.low, write_leaf(draft_, LeafUse::keys, keys.records));
  return keys.records.size();
}

bool KeyLeaves::join_left(const Gap& gap, const Keys& keys) {
  if (!gap.low_is_erasable) return false;
  Gap left;
  directory_.locate(pages_, draft_.tree().root, {gap.low, Target::Side::before}, left);
  Items both;
  const auto read = [&] {
    Node(pages_.read(left.leaf, PageKind::leaf).body()).decode(arena_, both);
  };
  if (!is_key_leaf(left.leaf) || !left.may_rewrite_leaf || damage_in(read)) return false;
  both.insert(both.end(), keys.records.begin(), keys.records.end());
  if (node_bytes(both) + keys.spare_bytes * both.size() > pages_.body_bytes()) return false;
  free_leaf(draft_, left.leaf);
  directory_.erase(draft_, gap.low);
  directory_.assign(draft_, gap.low, write_leaf(draft_, LeafUse::keys, both));
  return true;
}

// Puts the first values in the place of their references. Returns how many records it has passed.
std::size_t KeyLeaves::read_values(Items& records) {
  constexpr std::size_t most_bytes = std::size_t{512} << 10;
  std::string value;
  std::size_t index = 0;
  for (std::size_t bytes = 0; index < records.size() && bytes < most_bytes; ++index) {
    Item& record = records[index];
    if (record.tag != Tag::overflow) continue;
    // A damaged value keeps its reference.
    damage_in([&] {
      const Reference reference(record.payload, pages_.body_bytes());
      if (reference.tail_bytes > 0 || !is_short(record.key, reference.length, pages_.body_bytes()))
        return;
      fetch_values(pages_, records.size() - index, Priority::passing,
                   [&](std::size_t next) { return records[index + next]; });
      read_overflow(pages_, record.payload, value);
      free_value(draft_, record.key, reference);
      record = {record.key, arena_.keep(value)};
      bytes += value.size();
    });
  }
  return index;
}

void KeyLeaves::gather(const Gap& gap) {
  BELGA_ASSERT(gap.may_rewrite_leaf && is_key_leaf(gap.leaf));
  Items records;
  const auto read = [&] {
    Node(pages_.read(gap.leaf, PageKind::leaf).body()).decode(arena_, records);
  };
  if (damage_in(read)) return;
  const std::size_t gathered = read_values(records);
  free_leaf(draft_, gap.leaf);
  const std::span<Item> all = records;
  std::vector<std::size_t> ends = cut_evenly(all.first(gathered), pages_.body_bytes());
  if (gathered < all.size()) ends.push_back(all.size());
  for (std::size_t first = 0; const std::size_t end : ends) {
    Tails(draft_, arena_).separate(all.first(first), all.subspan(first));
    const Link leaf = write_leaf(draft_, end > gathered ? LeafUse::keys : LeafUse::records,
                                 all.subspan(first, end - first));
    if (first == 0) {
      directory_.assign(draft_, gap.low, leaf);
    } else {
      directory_.insert(draft_, shortest_separator(all[first - 1].key, all[first].key), leaf);
    }
    first = end;
  }
}

}  // namespace belga::store
