#include "trees/blocks/adversaries.hpp"

#include <algorithm>

#include "trees/binary.hpp"

namespace belga::trees::blocks {
namespace {

class Walker : public FromBalanced<> {
 public:
  explicit Walker(const Setup& setup) : walk_(setup.future) {}

  template <typename Machine>
  bool search(Machine& machine, Key sought) const {
    if (!machine.start()) return false;
    std::vector<Key> path{machine.node().entries[0].key};
    bool found = path.back() == sought;
    for (const Key key : walk_) {
      if (path.size() > 1 && key == path[path.size() - 2]) {
        machine.up();
        path.pop_back();
      } else {
        machine.down(key < path.back() ? 0 : 1);
        path.push_back(key);
      }
      model::require(machine.node().entries[0].key == key, "a walk moves along one edge at a time");
      found |= key == sought;
    }
    return found;
  }

 private:
  std::span<const Key> walk_;
};

// With the root at 1.
std::vector<std::size_t> depths_of(const std::vector<Key>& parents) {
  std::vector<std::size_t> depths(parents.size());
  std::vector<Key> waiting;
  for (Key key = 1; key < parents.size(); ++key) {
    for (Key at = key; at != 0 && depths[at] == 0; at = parents[at]) waiting.push_back(at);
    for (; !waiting.empty(); waiting.pop_back()) {
      depths[waiting.back()] = depths[parents[waiting.back()]] + 1;
    }
  }
  return depths;
}

}  // namespace

std::unique_ptr<SearchTree> make_walker(const Setup& setup) {
  return make_tree<BlockedBst<Walker>>(setup);
}

Key dearest_key(const SearchTree& blocked) {
  const auto depths = depths_of(dynamic_cast<const InnerBst&>(blocked).bst_parents());
  std::pair<double, Key> dearest;
  blocked.walk([&](const NodeView& block) {
    for (const Key key : block.keys) {
      dearest = std::max(dearest, {static_cast<double>(block.level) / depths[key], key});
    }
  });
  return dearest.second;
}

}  // namespace belga::trees::blocks
