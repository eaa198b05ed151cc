#include "bounds/tiny_tree.hpp"

#include <algorithm>
#include <numeric>

namespace belga::bounds {

TinyTree TinyTree::vine(int keys) {
  TinyTree tree;
  tree.keys_ = keys;
  std::iota(tree.depth_.begin(), tree.depth_.begin() + keys, 0);
  return tree;
}

std::uint64_t TinyTree::id() const {
  std::uint64_t id = static_cast<std::uint8_t>(pointer_);
  for (const std::int8_t depth : depth_) id = id * max_optimum_keys + depth;
  return id;
}

unsigned TinyTree::keys_at_pointer() const {
  unsigned bits = 0;
  for (const int key : node_of(pointer_)) bits |= 1U << key;
  return bits;
}

TinyTree TinyTree::with_pointer_on_root() const { return pointing_at(top_of({0, keys_}).front()); }

std::vector<TinyTree> TinyTree::after_one_operation(std::size_t B) const {
  std::vector<TinyTree> next;
  const Node node = node_of(pointer_);
  const Node parent = parent_of(node);
  for (std::size_t link = 0; link <= node.size(); ++link) {
    if (const Node child = child_of(node, link); !child.empty()) {
      next.push_back(pointing_at(child.front()));
    }
  }
  add_regroupings(node, B, next);
  if (parent.size() + 1 < B) add_splits(node, parent, next);
  if (parent.empty()) return next;

  next.push_back(pointing_at(parent.front()));
  add_joins(node, parent, B, next);
  TinyTree merged = *this;
  merged.merge_into_parent(node);
  const Node both = merged.node_of(pointer_);
  merged.add_regroupings(both, B, next);
  if (both.size() < B) next.push_back(merged.pointing_at(pointer_));
  return next;
}

TinyTree::Span TinyTree::subtree_around(Span keys, int depth) const {
  while (keys.first > 0 && depth_[keys.first - 1] >= depth) --keys.first;
  while (keys.end < keys_ && depth_[keys.end] >= depth) ++keys.end;
  return keys;
}

TinyTree::Node TinyTree::top_of(Span subtree) const {
  Node node;
  for (int key = subtree.first; key < subtree.end; ++key) {
    if (!node.empty() && depth_[key] < depth_[node.front()]) node.clear();
    if (node.empty() || depth_[key] == depth_[node.front()]) node.push_back(key);
  }
  return node;
}

TinyTree::Node TinyTree::node_of(int key) const {
  return top_of(subtree_around({key, key}, depth_[key]));
}

TinyTree::Node TinyTree::parent_of(const Node& node) const {
  const int key = node.front();
  return depth_[key] == 0 ? Node() : top_of(subtree_around({key, key}, depth_[key] - 1));
}

TinyTree::Node TinyTree::child_of(const Node& node, std::size_t link) const {
  const int gap = link == 0 ? node.front() : node[link - 1] + 1;
  return top_of(subtree_around({gap, gap}, depth_[node.front()] + 1));
}

TinyTree TinyTree::pointing_at(int key) const {
  TinyTree tree = *this;
  tree.pointer_ = node_of(key).front();
  return tree;
}

void TinyTree::merge_into_parent(const Node& node) {
  const Span subtree = subtree_around({node.front(), node.front()}, depth_[node.front()]);
  for (int key = subtree.first; key < subtree.end; ++key) --depth_[key];
}

void TinyTree::make_child(const Node& node, std::size_t first, std::size_t count) {
  const Span subtree =
      subtree_around({node[first], node[first + count - 1] + 1}, depth_[node[first]] + 1);
  for (int key = subtree.first; key < subtree.end; ++key) ++depth_[key];
}

// Every way to make a child of some of a node's keys, with the pointer on either node.
void TinyTree::add_regroupings(const Node& keys, std::size_t B, std::vector<TinyTree>& next) const {
  for (std::size_t count = 1; count < std::min(keys.size(), B); ++count) {
    if (keys.size() - count >= B) continue;
    for (std::size_t first = 0; first + count <= keys.size(); ++first) {
      TinyTree tree = *this;
      tree.make_child(keys, first, count);
      next.push_back(tree.pointing_at(keys[first]));
      next.push_back(tree.pointing_at(first > 0 ? keys.front() : keys.back()));
    }
  }
}

void TinyTree::add_splits(const Node& node, const Node& parent, std::vector<TinyTree>& next) const {
  for (std::size_t middle = 1; middle + 1 < node.size(); ++middle) {
    TinyTree tree = *this;
    if (!parent.empty()) tree.merge_into_parent(node);
    tree.make_child(node, 0, middle);
    tree.make_child(node, middle + 1, node.size() - middle - 1);
    for (const int key : {node.front(), node[middle], node.back()}) {
      next.push_back(tree.pointing_at(key));
    }
  }
}

void TinyTree::add_joins(const Node& node, const Node& parent, std::size_t B,
                         std::vector<TinyTree>& next) const {
  for (std::size_t between = 0; between < parent.size(); ++between) {
    const Node left = child_of(parent, between);
    const Node right = child_of(parent, between + 1);
    if (left.empty() || right.empty() || (left != node && right != node)) continue;
    if (left.size() + right.size() + 2 > B) continue;
    TinyTree tree = *this;
    tree.merge_into_parent(left);
    tree.merge_into_parent(right);
    if (parent.size() > 1) {
      tree.make_child(tree.node_of(pointer_), between, left.size() + 1 + right.size());
      next.push_back(tree.pointing_at(between > 0 ? parent.front() : parent.back()));
    }
    next.push_back(tree.pointing_at(pointer_));
  }
}

}  // namespace belga::bounds
