#include "trees/search_tree.hpp"

namespace belga::trees {

void check_search_tree(const SearchTree& tree, Key keys, std::size_t B) {
  std::uint64_t seen = 0;
  tree.walk([&](const NodeView& node) {
    model::verify(node.keys.size() < B, "a node holds more than B - 1 keys");
    Key previous = node.low;
    for (std::size_t link = 0; link <= node.keys.size(); ++link) {
      const Key next = link < node.keys.size() ? node.keys[link] : node.high;
      model::verify(previous < next, "keys are out of order");
      model::verify(node.has_child[link] || next == previous + 1, "a key is missing");
      previous = next;
    }
    seen += node.keys.size();
  });
  model::verify(seen == keys, "a key is missing");
}

}  // namespace belga::trees
