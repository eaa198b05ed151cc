// The calls of SeparatorTree that go down to one gap and switch no path. They search nodes in
// place, because they are on the way of every put.

#include "trees/separator_tree.hpp"
#include "trees/separators/anchor.hpp"
#include "trees/separators/schema.hpp"

namespace belga::trees {
namespace separators {
namespace {

enum class Toward { gap_of_key, gap_before_key, last_gap };

struct GapLink {
  model::NodeId node;  // Null if the gap is the root.
  std::size_t index = 0;
  storage::PageLink leaf = storage::no_page;
};

// `passing(node, index)` is told of each link that is followed.
template <typename Passing>
GapLink descend(RecordReader& reader, model::NodeId next, std::string_view key, Toward toward,
                const Passing& passing) {
  const int least_order = toward == Toward::gap_of_key ? 0 : 1;
  std::array<std::byte, max_node_bytes> copy;
  GapLink link;
  for (std::size_t level = 0; !next.null(); ++level) {
    model::verify(level < max_children, "links lead deeper than the reference tree is");
    const std::span record = reader.read(next);
    NodeBytes node(record);
    if (node.has_tails()) {  // Reading one takes the pin away.
      std::copy(record.begin(), record.end(), copy.begin());
      node.rebase(copy.data());
    }
    link.node = next;
    link.index = count_passed(node.size(), [&](std::size_t i) {
      return toward == Toward::last_gap || reader.compare(key, node.separator(i)) >= least_order;
    });
    passing(node, link.index);
    next = node.child(link.index);
  }
  link.leaf = leaf_of(next);
  return link;
}

GapLink find_link(storage::PageSpace& pages, const Anchor& anchor, std::string_view key) {
  RecordReader reader(pages);
  return descend(reader, anchor.root, key, Toward::gap_of_key, [](const auto&, std::size_t) {});
}

SeparatorTree::Gap find_gap(storage::PageSpace& pages, storage::PageId anchor_page,
                            std::string_view key, Toward toward) {
  const model::NodeId root = Anchor::read(pages, anchor_page).root;
  RecordReader reader(pages);
  Separator low, high;
  bool has_low = false, has_high = false;
  const auto narrow = [&](const NodeBytes& node, std::size_t index) {
    if (index > 0) low.assign(node.separator(index - 1));
    if (index < node.size()) high.assign(node.separator(index));
    has_low |= index > 0;
    has_high |= index < node.size();
  };
  SeparatorTree::Gap gap{descend(reader, root, key, toward, narrow).leaf};
  if (has_low) gap.low = reader.text_of(low.view());
  if (has_high) gap.high = reader.text_of(high.view());
  return gap;
}

}  // namespace
}  // namespace separators

storage::PageLink SeparatorTree::leaf(std::string_view key) const {
  return separators::find_link(pages_, separators::Anchor::read(pages_, anchor_), key).leaf;
}

SeparatorTree::Gap SeparatorTree::find(std::string_view key) const {
  return separators::find_gap(pages_, anchor_, key, separators::Toward::gap_of_key);
}

SeparatorTree::Gap SeparatorTree::find_before(std::string_view key) const {
  return separators::find_gap(pages_, anchor_, key, separators::Toward::gap_before_key);
}

SeparatorTree::Gap SeparatorTree::last() const {
  return separators::find_gap(pages_, anchor_, {}, separators::Toward::last_gap);
}

void SeparatorTree::assign(std::string_view key, storage::PageLink leaf) {
  separators::Anchor anchor = separators::Anchor::read(pages_, anchor_);
  const separators::GapLink link = separators::find_link(pages_, anchor, key);
  if (link.leaf == leaf) return;
  if (link.node.null()) {
    anchor.root = separators::gap_of(leaf);
    anchor.write(pages_, anchor_);
    return;
  }
  const storage::Pin pin = pages_.write(link.node.page);
  const std::span record = model::PackedPage(pin, pages_.page_bytes()).record(link.node.slot);
  separators::NodeBytes::save_child(&record[separators::NodeBytes::link_at(link.index)],
                                    separators::gap_of(leaf));
}

}  // namespace belga::trees
