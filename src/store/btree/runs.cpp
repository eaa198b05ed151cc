#include "store/btree/runs.hpp"

#include "storage/invariant.hpp"
#include "store/btree/above_leaf.hpp"
#include "store/tree/leaves.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

template <typename MakeRun>
void spill_into(Draft& draft, TwigEditor& editor, const InnerLevels::Trim& trim,
                const MakeRun& make_run) {
  Branch& twig = editor.twig();
  Items dirty;
  dirty.reserve(twig.lifted.size());
  std::ranges::copy_if(twig.lifted, std::back_inserter(dirty), is_dirty, &Item::tag);
  const Stretch over{twig.child_index(dirty.front().key), twig.child_index(dirty.back().key) + 1};
  twig.filters.insert(twig.filters.begin(), make_run(dirty, over));
  mark_clean(twig, twig.all());
  trim(twig, draft.pages().body_bytes());
  editor.save();
}

}  // namespace

Filter write_run(Draft& draft, std::span<const Item> records, Stretch over, Arena& arena) {
  const Page page = draft.allocate(PageKind::run, Priority::passing);
  write_node({page.mutable_body(), draft.pages().body_bytes()}, {}, records);
  const std::string_view bits = filter_of(records, arena);
  BELGA_ASSERT(std::ranges::all_of(records, [bits](const Item& each) {
    return is_dirty(each.tag) && may_contain(bits, hash_of(each.key));
  }));
  return {with_count(page.link(), std::ranges::count(records, Tag::tombstone, &Item::tag)), over,
          bits};
}

void mark_clean(Branch& twig, Stretch stretch) {
  const auto first = twig.lifted.begin() + twig.lifted_begin(stretch.first);
  const auto end = first + twig.lifted_over(stretch).size();
  const auto kept_end =
      std::remove_if(first, end, [](const Item& each) { return each.tag == Tag::tombstone; });
  std::for_each(first, kept_end, [](Item& each) { each.tag = Tag::value; });
  twig.lifted.erase(kept_end, end);
}

void spill(Draft& draft, TwigEditor& editor, const InnerLevels::Trim& trim) {
  spill_into(draft, editor, trim, [&](const Items& dirty, Stretch over) {
    return write_run(draft, dirty, over, editor.arena());
  });
}

void spill_in_place(Draft& draft, TwigEditor& editor, const InnerLevels::Trim& trim) {
  spill_into(draft, editor, trim, [&](const Items& dirty, Stretch over) {
    return Filter{editor.keep_page_as_run(), over, filter_of(dirty, editor.arena())};
  });
}

void discard_runs(Draft& draft, Branch& twig, Stretch stretch) {
  std::erase_if(twig.filters, [&](const Filter& each) {
    const bool goes = each.is_run_over(stretch);
    if (goes) draft.free_unread(each.run, PageKind::run);
    return goes;
  });
}

Gap gap_of(Draft& draft, const Directory& directory, const Branch& twig, std::string_view key,
           std::size_t child) {
  const Target target = child > 0 ? Target{twig.separators[child - 1].key}
                        : twig.separators.empty()
                            ? Target{key}
                            : Target{twig.separators[0].key, Target::Side::before};
  Gap gap;
  directory.locate(draft.pages(), draft.tree().root, target, gap);
  return gap;
}

void give_up_damaged_runs(Draft& draft, const Tree& tree, const Gap& gap) {
  if (gap.may_rewrite_leaf) return;
  const Directory& directory = tree.directory();
  TwigEditor editor(draft, gap.low);
  Branch& twig = editor.twig();
  const Stretch stretch = twig.stretch_of(editor.child());
  const auto is_damaged = [&](const Filter& each) {
    return each.is_run_over(stretch) &&
           damage_in([&] { const RunPage page(draft.pages(), each.run); });
  };
  if (std::ranges::none_of(twig.filters, is_damaged)) return;

  std::vector<std::pair<std::string, Items>> survivors;
  for (std::size_t child = stretch.first; child < stretch.end; ++child) {
    const Gap each = gap_of(draft, directory, twig, gap.low, child);
    survivors.emplace_back(each.low, tree.records_of_gap(each, editor.arena(), Priority::passing,
                                                         [](const Error& /*damage*/) {}));
  }
  discard_runs(draft, twig, stretch);
  mark_clean(twig, stretch);
  editor.save();
  Leaves leaves(draft, directory);
  for (auto& [low, records] : survivors) leaves.give_up(low, std::move(records));
}

}  // namespace belga::store
