#include "store/tree/twig_editor.hpp"

#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

// A link from format 1 has no room for a note, and stays without one.
void set_child_in_place(const Page& page, std::size_t index, Link child) {
  const Node node(page.body());
  if (index > 0) {
    const std::string_view payload = node.cell(index - 1).payload;
    std::memcpy(const_cast<char*>(payload.data()), &child, payload.size());
    return;
  }
  save<PageId>(page.mutable_body() + offsetof(NodeHeader, link), child.page);
  if ((node.header().flags & node_layout::has_note) == 0) return;
  save<std::uint32_t>(page.mutable_body() + sizeof(NodeHeader), child.note);
}

}  // namespace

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
  return has_lifted_ &&
         InnerPage(pages_.read(current_, PageKind::inner).body()).has_dirty_lifted(child_);
}

void TwigEditor::set_leaf(Link leaf) {
  if (leaf == leaf_) return;
  Page page = draft_.edit(pages_.read(current_, PageKind::inner));
  set_child_in_place(page, child_, leaf);
  page.release();
  relink(draft_.link_to(page));
}

bool TwigEditor::try_insert_in_place(Link leaf) {
  Page page = pages_.read(current_, PageKind::inner);
  const Item item{key_, payload_of(leaf)};
  if (has_lifted_ || !NodeEditor::has_room(Node(page.body()), pages_.body_bytes(), item)) {
    return false;
  }
  page = draft_.edit(std::move(page));
  NodeEditor({page.mutable_body(), pages_.body_bytes()}).insert(child_, item);
  page.release();
  relink(draft_.link_to(page));
  return true;
}

// A page that this draft already owned keeps its id, and its ancestors need nothing.
void TwigEditor::relink(Link child) {
  for (; child.page != current_ && depth_ > 0; --depth_) {
    current_ = path_[depth_ - 1].page;
    const Page page = draft_.edit(pages_.read(current_, PageKind::inner));
    set_child_in_place(page, path_[depth_ - 1].index, child);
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
        separator_item(first == 0 ? "" : branch.separators[first - 1].key, page.link(), arena_));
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
    const Link first_part = child_in(parts[0].payload);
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
