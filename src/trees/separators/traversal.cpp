#include "trees/separators/traversal.hpp"

namespace belga::trees::separators {

void Traversal::visit(model::NodeId id, std::size_t level) {
  if (id.null()) {
    if (on_leaf) on_leaf(leaf_of(id));
    return;
  }
  const Node node = nodes.load(id);
  if (on_node) on_node(id);
  visit(node, level);
}

void Traversal::visit(const Node& node, std::size_t level) {
  model::verify(level < max_children, "links lead deeper than the reference tree is");
  model::verify(node.size() <= budget, "there are more separators than the anchor says");
  budget -= node.size();
  for (std::size_t i = 0; i <= node.size(); ++i) {
    visit(node.links[i].node, level + 1);
    if (i < node.size() && on_separator) on_separator(node.entries[i]);
  }
}

}  // namespace belga::trees::separators
