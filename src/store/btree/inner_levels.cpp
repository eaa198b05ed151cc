#include "store/btree/inner_levels.hpp"

#include "storage/invariant.hpp"
#include "store/btree/twig_checker.hpp"
#include "store/btree/twig_editor.hpp"

namespace belga::store {
namespace {

std::size_t child_toward(const InnerPage& inner, Target target) {
  if (target.side == Target::Side::at) return inner.child_index(target.key);
  if (target.side == Target::Side::before) return inner.separators().search(target.key).index;
  return inner.children() - 1;
}

void describe_gap(const InnerPage& twig, std::size_t child, Gap& gap) {
  gap.child = child;
  gap.next_leaf = gap.high_is_erasable ? twig.child(child + 1).page : no_page;
  gap.may_rewrite_leaf = !twig.has_filter(child, true);
  gap.has_newer_records = !gap.may_rewrite_leaf || twig.has_dirty_lifted(child);
}

struct Subtree {
  Link link;
  std::optional<unsigned> level;
  std::string low;
  std::string high;
};

void check_order(const Items& items, const Subtree& at, const char* what) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    if ((i == 0 ? items[i].key < at.low : items[i].key <= items[i - 1].key) ||
        (!at.high.empty() && items[i].key >= at.high)) {
      throw_damaged(at.link.page, std::string("its ") + what + " are out of order");
    }
  }
}

// Reports a twig's gaps, or adds a higher page's children to `pending`.
void visit_subtree(const Pages& pages, const Subtree& at, DirectoryVisitor& visitor,
                   std::vector<Subtree>& pending) {
  Arena arena;
  const Branch branch(InnerPage(read_inner(pages, at.link, at.level).body()), arena);
  if (!at.level) visitor.figure("height", branch.level + 1);
  check_order(branch.separators, at, "separators");
  check_order(branch.lifted, at, "lifted records");
  const std::size_t first_pending = pending.size();
  for (std::size_t i = 0; i < branch.children(); ++i) {
    Gap gap;
    gap.leaf = branch.child(i);
    gap.low = i == 0 ? at.low : branch.separators[i - 1].key;
    gap.high = i + 1 == branch.children() ? at.high : branch.separators[i].key;
    if (branch.level > twig_level) {
      pending.push_back({gap.leaf, branch.level - 1, gap.low, gap.high});
      continue;
    }
    gap.parent = at.link;
    describe_gap(InnerPage(pages.read(at.link, PageKind::inner).body()), i, gap);
    visitor.gap(gap);
  }
  std::reverse(pending.begin() + first_pending, pending.end());
}

}  // namespace

Link InnerLevels::find(const Pages& pages, Link root, std::string_view key) const {
  const Page page = descend_to_twig(pages, root, key);
  const InnerPage twig(page.body());
  return twig.child(twig.child_index(key));
}

void InnerLevels::locate(const Pages& pages, Link root, Target target, Gap& gap) const {
  gap.low.clear();
  gap.high.clear();
  gap.leaf = root;
  KeyBuffer buffer;
  for (std::optional<unsigned> level; level != 0;) {
    const Page page = read_inner(pages, gap.leaf, level);
    const InnerPage inner(page.body());
    const std::size_t index = child_toward(inner, target);
    gap.low_is_erasable = index > 0;
    gap.high_is_erasable = index + 1 < inner.children();
    if (gap.low_is_erasable) gap.low = inner.separators().key(index - 1, buffer);
    if (gap.high_is_erasable) gap.high = inner.separators().key(index, buffer);
    gap.parent = std::exchange(gap.leaf, inner.child(index));
    level = inner.level() - 1;
    if (level == 0) describe_gap(inner, index, gap);
  }
}

void InnerLevels::warm_parent(const Pages& pages, Link root, std::string_view key) const {
  Link link = root;
  for (unsigned above = max_level + 1; above > twig_level + 1;) {
    const Page page(link.page, pages.pool().try_read(link.page, Priority::passing));
    if (!page || page.kind() != PageKind::inner) return;
    const InnerPage inner(page.body());
    if (inner.level() >= std::exchange(above, inner.level())) return;
    link = inner.child(inner.child_index(key));
  }
  pages.pool().warm(link.page);
}

bool InnerLevels::advance(const Pages& pages, Gap& gap) const {
  if (!gap.high_is_erasable) return false;
  const Page page = pages.read(gap.parent, PageKind::inner);
  const InnerPage twig(page.body());
  const std::size_t child = gap.child + 1;
  if (child + 1 >= twig.children()) return false;  // Its end is known only further up.
  KeyBuffer buffer;
  const std::string_view high = twig.separators().key(child, buffer);
  if (high <= gap.high) return false;
  gap.low.assign(high).swap(gap.high);
  gap.low_is_erasable = true;
  gap.leaf = twig.child(child);
  describe_gap(twig, child, gap);
  return true;
}

bool InnerLevels::has_leaf_alone(const Pages& pages, const Gap& gap) const {
  const Page page = pages.read(gap.parent, PageKind::inner);
  const InnerPage twig(page.body());
  return gap.may_rewrite_leaf &&
         (!twig.has_lifted() || twig.lifted_begin(gap.child) == twig.lifted_begin(gap.child + 1));
}

void InnerLevels::lay_newer_records_over(const Pages& pages, const Gap& gap, Arena& arena,
                                         Items& records, const OnDamage& on_damage) const {
  AboveLeaf(pages, gap, arena).lay_all_over(records, on_damage);
}

std::unique_ptr<GapChecker> InnerLevels::gap_checker(const Pages& pages,
                                                     DirectoryVisitor& visitor) const {
  return std::make_unique<TwigChecker>(pages, visitor);
}

void InnerLevels::walk(const Pages& pages, Link root, DirectoryVisitor& visitor) const {
  std::vector<Subtree> pending = {{root, std::nullopt, "", ""}};
  while (!pending.empty()) {
    const Subtree at = std::move(pending.back());
    pending.pop_back();
    if (!visitor.page(at.link.page, PageKind::inner)) continue;
    const auto visit = [&] { visit_subtree(pages, at, visitor, pending); };
    if (const std::optional<Error> damage = damage_in(visit)) visitor.problem(damage->what());
  }
}

void InnerLevels::build(Draft& draft, const LeafSource& leaves) const {
  std::string separator;
  Branch root;
  leaves(separator, root.first_child);
  Page page = draft.allocate(PageKind::inner);
  root.write({page.mutable_body(), draft.pages().body_bytes()}, root.all());
  draft.tree().root = page.link();
  page.release();
  for (Link leaf; leaves(separator, leaf);) insert(draft, separator, leaf);
}

std::string InnerLevels::skip_gaps(const Pages& pages, Link root, const Gap& gap,
                                   const std::optional<std::string>& to,
                                   const std::function<bool(Link)>& take) const {
  if (!gap.high_is_erasable) return gap.high;
  const Page page = descend_to_twig(pages, root, gap.high);
  const InnerPage twig(page.body());
  const std::size_t end = to ? twig.child_index(*to) : twig.children() - 1;
  std::size_t next = twig.child_index(gap.high);
  if (next == 0) throw_damaged(page.id(), "its separators are out of order");
  while (next < end && take(twig.child(next))) ++next;
  KeyBuffer buffer;
  return std::string(twig.separators().key(next - 1, buffer));
}

void InnerLevels::change_leaf(Draft& draft, std::string_view key, const LeafChange& change) const {
  TwigEditor editor(draft, key);
  std::optional<Link> leaf = change(editor.leaf());
  if (!leaf) return;
  if (editor.is_leaf_outdated()) leaf = with_outdated_count(*leaf);
  // A link from format 1 has no room for a note, which a key leaf cannot do without.
  const bool has_room = editor.leaf().note != 0 || !is_key_leaf(*leaf);
  if (has_room && !editor.has_leaf_filter()) return editor.set_leaf(*leaf);
  const Item part{{}, payload_of(*leaf)};
  const Stretch changed{editor.child(), editor.child() + 1};
  editor.twig().replace(changed, {&part, 1}, editor.arena());
  BELGA_ASSERT(std::ranges::none_of(editor.twig().filters, [changed](const Filter& each) {
    return !each.is_run() && each.over.overlaps(changed);
  }));
  editor.save();
}

void InnerLevels::move_below(Draft& draft, const Gap& gap, std::uint32_t limit) const {
  const Pages& pages = draft.pages();
  bool must_move = false;
  const auto look_at = [&](PageId page) {
    must_move = must_move || (page != no_page && number(page) >= limit);
  };
  Page twig = descend_to_twig(pages, draft.tree().root, gap.low,
                              [&](const Page& page, std::size_t /*child*/) { look_at(page.id()); });
  look_at(twig.id());
  const StoredFilters filters = InnerPage(twig.body()).filters();
  for (std::size_t i = 0; i < filters.count(); ++i) look_at(filters.run(i).page);
  twig.release();
  if (!must_move) return;

  // Saving the twig copies every page above it too.
  TwigEditor editor(draft, gap.low);
  for (Filter& each : editor.twig().filters) {
    if (!each.is_run() || number(each.run.page) < limit) continue;
    const Link copy = draft.edit(pages.read(each.run, PageKind::run, Priority::passing)).link();
    each.run = with_count(copy, count_in(each.run).value_or(0));
  }
  editor.save();
}

void InnerLevels::join_parent(Draft& draft, std::string_view key) const {
  TwigEditor editor(draft, key);
  if (!editor.absorb_sibling()) return;
  if (trim_ != nullptr) trim_(editor.twig(), draft.pages().body_bytes());
  editor.save();
}

void InnerLevels::insert(Draft& draft, std::string_view separator, Link leaf) const {
  TwigEditor editor(draft, separator);
  if (editor.try_insert_in_place(leaf)) return;
  if (editor.is_leaf_outdated()) leaf = with_outdated_count(leaf);
  Branch& twig = editor.twig();
  const std::size_t index = editor.child();
  const std::array parts = {separator_item({}, editor.leaf(), editor.arena()),
                            separator_item(separator, leaf, editor.arena())};
  twig.replace(Stretch::of(index), parts, editor.arena());
  const std::size_t body_bytes = draft.pages().body_bytes();
  if (trim_ != nullptr) trim_(twig, body_bytes);
  const bool at_edge = editor.is_rightmost() && index + 1 == twig.separators.size();
  editor.save(at_edge && twig.size_bytes() > body_bytes ? std::optional(index + 1) : std::nullopt);
}

void InnerLevels::erase(Draft& draft, std::string_view separator) const {
  TwigEditor editor(draft, separator);
  Branch& twig = editor.twig();
  const Position at = search(twig.separators, separator);
  if (!at.exact)
    throw Error(ErrorCode::corruption, "the store is damaged: a separator is misplaced");
  const Item left = separator_item({}, twig.child(at.index), editor.arena());
  twig.replace({at.index, at.index + 2}, {&left, 1}, editor.arena());
  editor.save_smaller();
}

}  // namespace belga::store
