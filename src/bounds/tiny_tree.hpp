#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "bounds/optimum.hpp"

namespace belga::bounds {

// A state of the B-tree model on a few keys, numbered from 0. The depths of the keys are the whole
// shape: a node is the keys of one depth that have no shallower key between them. It shares no code
// with the model on pages, so each can check the other.
class TinyTree {
 public:
  static TinyTree vine(int keys);

  std::uint64_t id() const;          // Of the shape and the pointer.
  unsigned keys_at_pointer() const;  // A bit for each.
  TinyTree with_pointer_on_root() const;
  std::vector<TinyTree> after_one_operation(std::size_t B) const;

 private:
  using Node = std::vector<int>;  // Its keys.

  // The keys from `first` up to but not including `end`.
  struct Span {
    int first;
    int end;
  };

  Span subtree_around(Span keys, int depth) const;
  Node top_of(Span subtree) const;
  Node node_of(int key) const;
  Node parent_of(const Node& node) const;  // Empty for the root.
  Node child_of(const Node& node, std::size_t link) const;

  TinyTree pointing_at(int key) const;
  void merge_into_parent(const Node& node);
  void make_child(const Node& node, std::size_t first, std::size_t count);

  void add_regroupings(const Node& keys, std::size_t B, std::vector<TinyTree>& next) const;
  void add_splits(const Node& node, const Node& parent, std::vector<TinyTree>& next) const;
  void add_joins(const Node& node, const Node& parent, std::size_t B,
                 std::vector<TinyTree>& next) const;

  std::array<std::int8_t, max_optimum_keys> depth_{};
  std::int8_t keys_ = 0;
  std::int8_t pointer_ = 0;  // The smallest key of its node.
};

}  // namespace belga::bounds
