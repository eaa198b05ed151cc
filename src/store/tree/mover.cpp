#include "store/tree/mover.hpp"

#include "storage/invariant.hpp"
#include "store/tree/leaves.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

// Updates the references, which keep their sizes. Returns whether any has changed.
bool move_long_values(Draft& draft, Items& records, Arena& arena, std::uint32_t limit) {
  bool has_moved = Tails(draft, arena).move_below(records, limit);
  for (Item& record : records) {
    if (record.tag != Tag::overflow) continue;
    if (const std::optional<std::string> moved =
            move_own_pages_below(draft, record.payload, limit)) {
      record.payload = arena.keep(*moved);
      has_moved = true;
    }
  }
  return has_moved;
}

std::optional<Link> move_leaf(Draft& draft, Link link, std::uint32_t limit) {
  const Pages& pages = draft.pages();
  const bool is_beyond = number(link.page) >= limit;
  if (!is_beyond && (!may_hold_references(link) || draft.tree().count(PageKind::overflow) == 0))
    return std::nullopt;
  Arena arena;
  Items records;
  Node(pages.read_any_leaf(link, Priority::passing).body()).decode(arena, records);
  if (!move_long_values(draft, records, arena, limit) && !is_beyond) return std::nullopt;
  const Page leaf = draft.edit(pages.read_any_leaf(link, Priority::passing), priority_for(link));
  NodeEditor editor({leaf.mutable_body(), pages.body_bytes()});
  for (std::size_t i = 0; i < records.size(); ++i) {
    BELGA_ASSERT(records[i].payload.size() == Node(leaf.body()).cell(i).payload.size());
    if (records[i].tag == Tag::overflow) editor.set_payload(i, records[i].payload);
  }
  return leaf_link(leaf, use_of(link), may_hold_references(link));
}

}  // namespace

std::string move_gap_below(Draft& draft, const Directory& directory, std::string_view key,
                           std::uint32_t limit) {
  Gap gap;
  directory.locate(draft.pages(), draft.tree().root, {key}, gap);
  if (!gap.holds(key)) gap.throw_misplaced();
  if (const std::optional<Link> leaf = move_leaf(draft, gap.leaf, limit))
    directory.assign(draft, key, *leaf);
  directory.move_below(draft, gap, limit);
  return gap.high;
}

}  // namespace belga::store
