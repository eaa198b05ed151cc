// The calls of SeparatorTree that restructure it. Its other parts are in separators/.

#include "trees/separator_tree.hpp"

#include "trees/separators/editor.hpp"

namespace belga::trees {
namespace {

static_assert(separators::max_node_bytes + model::PackedPage::overhead_bytes <=
              SeparatorTree::min_page_bytes);

void require_room_for(std::string_view separator, std::uint64_t separators_before) {
  if (separator.size() > SeparatorTree::max_separator_bytes) {
    throw Error(ErrorCode::limit_exceeded, "a separator is at most 1040 bytes long");
  }
  if (separators_before == separators::max_separators) {
    throw Error(ErrorCode::limit_exceeded, "an index holds at most 2^32 - 1 separators");
  }
}

}  // namespace

storage::PageId SeparatorTree::create(storage::PageSpace& pages, storage::PageLink leaf) {
  if (pages.page_bytes() < min_page_bytes) {
    throw Error(ErrorCode::invalid_argument, "the belga index needs pages of at least 4 KiB");
  }
  const storage::NewPage page = pages.allocate();
  storage::save<separators::Anchor>(page.pin.mutable_data(), {.root = separators::gap_of(leaf)});
  return page.id;
}

SeparatorTree::Found SeparatorTree::search(std::string_view key) {
  separators::Editor editor(pages_, anchor_);
  const PathSearch result = editor.search(key);
  editor.finish();
  return {separators::leaf_of(result.gap), result.switches};
}

void SeparatorTree::insert(std::string_view separator, storage::PageLink right_leaf) {
  separators::Editor editor(pages_, anchor_);
  require_room_for(separator, editor.separators());
  editor.insert(separator, right_leaf);
  editor.finish();
}

void SeparatorTree::erase(std::string_view separator) {
  separators::Editor editor(pages_, anchor_);
  editor.erase(separator);
  editor.finish();
}

struct SeparatorTree::Builder::State {
  explicit State(const SeparatorTree& target)
      : tree(target), queue(tree.pages_), tails(tree.pages_) {}

  SeparatorTree tree;
  separators::BuildQueue queue;
  model::PackedPlacement tails;
  std::string previous;
};

SeparatorTree::Builder::Builder(const SeparatorTree& tree, storage::PageLink first_leaf)
    : state_(std::make_unique<State>(tree)) {
  state_->queue.push(first_leaf);
}

SeparatorTree::Builder::~Builder() = default;

void SeparatorTree::Builder::add(std::string_view separator, storage::PageLink leaf) {
  require_room_for(separator, state_->queue.separators());
  if (state_->queue.separators() > 0 && separator <= state_->previous) {
    throw Error(ErrorCode::invalid_argument, "separators must be strictly ascending");
  }
  state_->previous = separator;
  state_->queue.push(separators::Separator(separator, state_->tails));
  state_->queue.push(leaf);
}

void SeparatorTree::Builder::finish() {
  const SeparatorTree& tree = state_->tree;
  for (const storage::PageId page : tree.pages()) {
    if (page != tree.anchor_) tree.pages_.free(page);
  }
  separators::Editor editor(tree.pages_, tree.anchor_);
  editor.replace(state_->queue, state_->tails.spill_page());
  editor.finish();
}

}  // namespace belga::trees
