#include "store/tree/twig_editor.hpp"

#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

void set_child_in_place(const Page& page, std::size_t body_bytes, std::size_t index, PageId child) {
  NodeEditor editor({page.mutable_body(), body_bytes});
  if (index > 0)
    return editor.set_payload(index - 1, {reinterpret_cast<char*>(&child), sizeof child});
  NodeHeader header = Node(page.body()).header();
  header.link = number(child);
  editor.set_header(header);
}

}  // namespace

TwigEditor::TwigEditor(Draft& draft, std::string_view key)
    : draft_(draft), pages_(draft.pages()), key_(key) {
  const auto remember = [this](const Page& page, std::size_t index) {
    path_[depth_++] = {page.id(), index};
    rightmost_ = rightmost_ && index + 1 == InnerPage(page.body()).children();
  };
  current_ = descend_to_twig(pages_, draft.tree().root, key, remember).id();
}

void TwigEditor::set_leaf(PageId leaf) {
  Page page = draft_.edit(pages_.read(current_, PageKind::inner));
  set_child_in_place(page, pages_.body_bytes(), InnerPage(page.body()).child_index(key_), leaf);
  page.release();
  relink(page.id());
}

bool TwigEditor::try_insert_in_place(PageId leaf) {
  Page page = pages_.read(current_, PageKind::inner);
  const InnerPage inner(page.body());
  const Item item{key_, {reinterpret_cast<char*>(&leaf), sizeof leaf}};
  if (inner.has_lifted() || !NodeEditor::has_room(inner.separators(), pages_.body_bytes(), item)) {
    return false;
  }
  const std::size_t index = inner.child_index(key_);
  page = draft_.edit(std::move(page));
  NodeEditor({page.mutable_body(), pages_.body_bytes()}).insert(index, item);
  page.release();
  relink(page.id());
  return true;
}

// A page that this draft already owned keeps its id, and its ancestors need nothing.
void TwigEditor::relink(PageId child) {
  for (; child != current_ && depth_ > 0; --depth_) {
    current_ = path_[depth_ - 1].page;
    const Page page = draft_.edit(pages_.read(current_, PageKind::inner));
    set_child_in_place(page, pages_.body_bytes(), path_[depth_ - 1].index, child);
    child = page.id();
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
  absorbed_ = parent.child(from_right ? above.index + 1 : above.index - 1);
  const unsigned level = twig().level;
  if (damage_in([&] { read_inner(pages_, absorbed_, level); })) return false;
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

// Returns the pages written, as separators for the parent; the first has no key.
Items TwigEditor::write_parts(std::optional<std::size_t> cut) {
  const Branch& branch = twig();
  const auto fits = [&](std::size_t first, std::size_t end) {
    return branch.size_bytes(first, end) <= pages_.body_bytes();
  };
  std::vector<std::size_t> ends = {branch.children()};
  if (cut || !fits(0, branch.children())) ends = cut_to_fit(branch.child_weights(), cut, fits);
  Items parts;
  std::size_t first = 0;
  for (const std::size_t end : ends) {
    const Page page = first == 0 && current_ != no_page
                          ? draft_.overwrite(pages_.read(current_, PageKind::inner))
                          : draft_.allocate(PageKind::inner);
    branch.write({page.mutable_body(), pages_.body_bytes()}, first, end);
    parts.push_back(
        separator_item(first == 0 ? "" : branch.separators[first - 1].key, page.id(), arena_));
    first = end;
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
    const auto first_part = load<PageId>(parts[0].payload.data());
    if (parts.size() == 1 && !merged) return relink(first_part);

    const Step above = depth_ > 0 ? path_[--depth_] : Step{no_page, 0};
    if (!merged) parent_ = above.page != no_page ? decode(above.page) : Branch();
    parent_->level = twig().level + 1;
    if (parent_->level > max_level) throw_damaged(current_, "the tree is impossibly deep");
    parent_->set_child(above.index, first_part, arena_);
    parent_->separators.insert(parent_->separators.begin() + above.index, parts.begin() + 1,
                               parts.end());
    branch_ = std::exchange(parent_, std::nullopt);
    current_ = above.page;

    // Growth at the right edge leaves full pages behind.
    const bool grew_at_edge = rightmost_ && !merged && twig().size_bytes() > pages_.body_bytes();
    cut = grew_at_edge ? std::optional(twig().children() - 1) : std::nullopt;
    if (merged) merge_if_small();
  }
}

}  // namespace belga::store
