#include "replay/draw/reference_paths.hpp"

namespace belga::replayer {

using trees::Key;

void ReferencePaths::search(std::uint64_t key) {
  for (Key at = root_; at != 0; at = at == key ? 0 : nodes_[at].preferred) {
    nodes_[at].preferred = key <= at ? nodes_[at].left : nodes_[at].right;
  }
}

Key ReferencePaths::top_of_path(Key key) const {
  while (key != root_ && nodes_[nodes_[key].parent].preferred == key) key = nodes_[key].parent;
  return key;
}

Key ReferencePaths::link(Key low, Key high, Key parent) {
  if (low > high) return 0;
  const Key key = low + (high - low) / 2;
  Node& node = nodes_[key];
  node.parent = parent;
  node.preferred = node.left = link(low, key - 1, key);
  node.right = link(key + 1, high, key);
  return key;
}

}  // namespace belga::replayer
