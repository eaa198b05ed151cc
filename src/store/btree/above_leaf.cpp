#include "store/btree/above_leaf.hpp"

#include "store/btree/inner_page.hpp"
#include "store/tree/overlay.hpp"

namespace belga::store {
namespace {

Node run_node(const Page& page) {
  if (page.kind() == PageKind::run) return Node(page.body());
  if (page.kind() != PageKind::inner || !InnerPage(page.body()).has_lifted())
    throw_unexpected(page);
  return InnerPage(page.body()).lifted();
}

}  // namespace

RunPage::RunPage(const Pages& pages, Link link, Priority priority)
    : page_(pages.follow(link, priority)), node_(run_node(page_)) {}

std::optional<Cell> RunPage::find(std::string_view key) const {
  const Position at = node_.search(key);
  if (!at.exact || !is_dirty(node_.cell(at.index).tag)) return std::nullopt;
  return node_.cell(at.index);
}

Items RunPage::decode(Arena& arena, std::string_view low, std::string_view high) const {
  Items items;
  node_.decode_between(low, high, arena, items);
  std::erase_if(items, [](const Item& each) { return !is_dirty(each.tag); });
  return items;
}

AboveLeaf::AboveLeaf(const Pages& pages, const Gap& gap, Arena& arena)
    : pages_(pages), gap_(gap), arena_(arena) {
  if (gap.parent.page == no_page) return;
  const Page page = pages.read(gap.parent, PageKind::inner);
  const InnerPage twig(page.body());
  if (!twig.has_lifted()) return;
  twig.lifted().decode_between(gap.low, gap.high, arena, lifted);
  const StoredFilters filters = twig.filters();
  for (std::size_t i = 0; i < filters.count(); ++i) {
    if (!filters.over(i).holds(gap.child)) continue;
    const Filter filter{filters.run(i), filters.over(i), arena.keep(filters.bits(i))};
    filter.is_run() ? runs.push_back(filter) : void(leaf_filter = filter.bits);
  }
}

void AboveLeaf::lay_runs_over(Items& records, const OnDamage& on_damage) const {
  for (std::size_t i = runs.size(); i-- > 0;) {
    const Filter& filter = runs[i];
    const std::optional<Error> damage = damage_in(
        [&] { overlay(records, RunPage(pages_, filter.run).decode(arena_, gap_.low, gap_.high)); });
    if (!damage) continue;
    if (!on_damage) throw Error(*damage);
    on_damage(*damage);
    // The run may have replaced any record that passes its filter.
    std::erase_if(records,
                  [&](const Item& item) { return may_contain(filter.bits, hash_of(item.key)); });
  }
}

void AboveLeaf::lay_all_over(Items& records, const OnDamage& on_damage) const {
  lay_runs_over(records, on_damage);
  if (!on_damage) return overlay(records, lifted);
  // A clean copy stands in for a record that was lost.
  Items all = lifted;
  for (Item& item : all) item.tag = item.tag == Tag::value ? Tag::dirty_value : item.tag;
  overlay(records, all);
}

}  // namespace belga::store
