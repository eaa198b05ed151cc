#include "store/btree/twig_editor.hpp"

#include "storage/invariant.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {

TwigEditor::TwigEditor(Draft& draft, std::string_view key)
    : draft_(draft), pages_(draft.pages()), key_(key) {
  const auto remember = [this](const Page& page, std::size_t index) {
    path_[depth_++] = {page.id(), index};
    rightmost_ = rightmost_ && index + 1 == InnerPage(page.body()).children();
  };
  const Page page = descend_to_twig(pages_, draft.tree().root, key, remember);
  const InnerPage twig(page.body());
  current_ = page.id();
  child_ = twig.child_index(key);
  leaf_ = twig.child(child_);
  has_lifted_ = twig.has_lifted();
}

bool TwigEditor::is_leaf_outdated() const {
  if (!has_lifted_) return false;
  const Page page = pages_.read(current_, PageKind::inner);
  const InnerPage twig(page.body());
  return twig.has_dirty_lifted(child_) || twig.has_filter(child_, true);
}

bool TwigEditor::has_filter(bool of_run) const {
  return has_lifted_ &&
         InnerPage(pages_.read(current_, PageKind::inner).body()).has_filter(child_, of_run);
}

void TwigEditor::change_in_place(const std::function<void(std::span<std::byte>)>& change) {
  Page page = draft_.edit(pages_.read(current_, PageKind::inner));
  change({page.mutable_body(), pages_.body_bytes()});
  page.release();
  relink(draft_.link_to(page));
}

void TwigEditor::set_leaf(Link leaf) {
  if (leaf == leaf_) return;
  change_in_place([&](std::span<std::byte> body) { set_child(body.data(), child_, leaf); });
}

bool TwigEditor::try_insert_in_place(Link leaf) {
  Page page = pages_.read(current_, PageKind::inner);
  const Item item{key_, payload_of(leaf)};
  if (has_lifted_ || !NodeEditor::has_room(Node(page.body()), pages_.body_bytes(), item)) {
    return false;
  }
  page.release();
  change_in_place([&](std::span<std::byte> body) { NodeEditor(body).insert(child_, item); });
  return true;
}

// A page that this draft already owned keeps its id, and its ancestors need nothing.
void TwigEditor::relink(Link child) {
  for (; child.page != current_ && depth_ > 0; --depth_) {
    current_ = path_[depth_ - 1].page;
    const Page page = draft_.edit(pages_.read(current_, PageKind::inner));
    set_child(page.mutable_body(), path_[depth_ - 1].index, child);
    child = page.link();
  }
  if (depth_ == 0) draft_.tree().root = child;
}

Branch TwigEditor::decode(PageId page) {
  return {InnerPage(pages_.read(page, PageKind::inner).body()), arena_};
}

Branch& TwigEditor::twig() {
  if (!branch_) branch_ = decode(current_);
  return *branch_;
}

bool TwigEditor::absorb_sibling() {
  if (depth_ == 0) return false;
  Step& above = path_[depth_ - 1];
  Branch parent = decode(above.page);
  if (parent.children() < 2) return false;
  const bool from_right = above.index + 1 < parent.children();
  const Link neighbour = parent.child(from_right ? above.index + 1 : above.index - 1);
  absorbed_ = neighbour.page;
  const unsigned level = twig().level;
  if (damage_in([&] { read_inner(pages_, neighbour, level); })) return false;
  Branch sibling = decode(absorbed_);
  if (!from_right) --above.index;
  if (!from_right) std::swap(sibling, *branch_);
  branch_->append(parent.separators[above.index].key, std::move(sibling), arena_);
  parent.separators.erase(parent.separators.begin() + above.index);
  parent_ = std::move(parent);
  return true;
}

void TwigEditor::merge_if_small() {
  if (twig().size_bytes() < pages_.body_bytes() / 3) absorb_sibling();
}

void TwigEditor::save_smaller() {
  merge_if_small();
  save();
}

Link TwigEditor::keep_page_as_run() {
  keeps_page_ = true;
  --draft_.tree().count(PageKind::inner);
  ++draft_.tree().count(PageKind::run);
  const Link link = pages_.read(current_, PageKind::inner).link();
  pages_.pool().demote(current_);
  return link;
}

std::vector<Stretch> TwigEditor::cut_twig(std::optional<std::size_t> cut) {
  const Branch& branch = twig();
  if (!cut && branch.size_bytes() <= pages_.body_bytes()) return {branch.all()};
  const std::vector<Stretch> units = branch.stretches();
  const auto joined = [&](std::size_t first, std::size_t end) {
    return Stretch{units[first].first, units[end - 1].end};
  };
  const auto fits = [&](std::size_t first, std::size_t end) {
    return branch.size_bytes(joined(first, end)) <= pages_.body_bytes();
  };
  if (cut) cut = std::ranges::lower_bound(units, *cut, {}, &Stretch::first) - units.begin();
  std::vector<Stretch> parts;
  std::size_t first = 0;
  for (const std::size_t end : cut_to_fit(branch.weights(units), cut, fits)) {
    parts.push_back(joined(std::exchange(first, end), end));
  }
  return parts;
}

// Returns the pages written, as separators for the parent; the first has no key.
Items TwigEditor::write_parts(std::optional<std::size_t> cut) {
  const Branch& branch = twig();
  Items parts;
  for (const Stretch part : cut_twig(cut)) {
    BELGA_ASSERT(branch.size_bytes(part) <= pages_.body_bytes());
    BELGA_ASSERT(std::ranges::all_of(branch.filters, [part](const Filter& each) {
      return !each.over.overlaps(part) ||
             (part.first <= each.over.first && each.over.end <= part.end);
    }));
    const bool is_new = part.first > 0 || current_ == no_page || std::exchange(keeps_page_, false);
    const Page page = is_new ? draft_.allocate(PageKind::inner)
                             : draft_.overwrite(pages_.read(current_, PageKind::inner));
    branch.write({page.mutable_body(), pages_.body_bytes()}, part);
    parts.push_back(separator_item(part.first == 0 ? "" : branch.separators[part.first - 1].key,
                                   page.link(), arena_));
  }
  return parts;
}

void TwigEditor::save(std::optional<std::size_t> cut) {
  for (;;) {
    if (depth_ == 0 && twig().children() == 1 && twig().level > twig_level) {
      draft_.free(pages_.read(current_, PageKind::inner));
      draft_.tree().root = twig().first_child;
      return;
    }
    const bool merged = parent_.has_value();
    if (merged) draft_.free(pages_.read(absorbed_, PageKind::inner));
    const Items parts = write_parts(cut);
    if (parts.size() == 1 && !merged) return relink(child_in(parts[0].payload));

    const Step above = depth_ > 0 ? path_[--depth_] : Step{no_page, 0};
    if (!merged) parent_ = above.page != no_page ? decode(above.page) : Branch();
    parent_->level = twig().level + 1;
    if (parent_->level > max_level) throw_damaged(current_, "the tree is impossibly deep");
    parent_->replace(Stretch::of(above.index), parts, arena_);
    branch_ = std::exchange(parent_, std::nullopt);
    current_ = above.page;

    // Growth at the right edge leaves full pages behind.
    const bool grew_at_edge = rightmost_ && !merged && twig().size_bytes() > pages_.body_bytes();
    cut = grew_at_edge ? std::optional(twig().children() - 1) : std::nullopt;
    if (merged) merge_if_small();
  }
}

}  // namespace belga::store
