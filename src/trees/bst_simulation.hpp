#pragma once

#include <vector>

#include "trees/model_tree.hpp"
#include "trees/red_black.hpp"

namespace belga::trees {

struct SimulationNote {
  std::uint8_t rank = 0;
};

struct SimulationTag {
  std::uint16_t keys = 0;  // Below the link, within one red-black tree.
  std::uint8_t height = 0;
  bool marked = false;

  friend bool operator==(const SimulationTag&, const SimulationTag&) = default;
};

struct SimulationSchema : model::FixedSchema<SimulationNote, SimulationTag> {
  static std::size_t keys_below(const Node::Link& link) {
    return is_inner(link) ? link.tag.keys : 0;
  }
  static std::size_t keys_in(const Node& node) {
    return keys_below(node.links[0]) + 1 + keys_below(node.links[1]);
  }
  static void summarize(const Node& child, SimulationTag& tag) {
    tag.keys = keys_in(child);
    tag.height = child.entries[0].note.rank;
  }
};

// A BST that mirrors a B-tree algorithm: each of its operations becomes O(log B) moves and
// rotations, which are this tree's model cost.
//
// Invariants, between operations of the B-tree:
//  1. Marked links divide the BST into red-black trees, one for each node and with its keys.
//  2. The pointer is on the root of the red-black tree of the B-tree pointer's node.
class BstSimulation final : public ModelTree<SimulationSchema>, public model::Observer {
 public:
  // Copies the shape of `source`, a tree on 1..keys under the paper's rules, and observes it until
  // destroyed. Its next operation must be the start of a search.
  BstSimulation(storage::PageSpace& pages, Key keys, SearchTree& source);
  ~BstSimulation() override;
  BstSimulation(const BstSimulation&) = delete;
  BstSimulation& operator=(const BstSimulation&) = delete;

  bool search(Key key) override { return source_.search(key); }
  void check() const override;
  void on(const model::Operation& operation) override;

 private:
  struct Ancestor {
    std::size_t level;  // Of its red-black root, in the BST.
    std::size_t link;   // Of the B-tree node, towards the pointer.
  };

  void copy_source();
  std::size_t node_keys() const { return SimulationSchema::keys_in(machine().node()); }
  void move_down(std::size_t link);
  std::size_t move_up();
  void split_node(std::size_t index, model::Land land);
  void join_nodes(std::size_t index, model::Land land);
  void regroup(model::Interval keys, model::Land land);

  // The paper's three tools, on the red-black tree at the pointer.
  void split_at_rank(std::size_t rank);
  void merge(std::size_t link) { set_mark_around({link, 0}, false); }
  void separate(model::Interval keys) { set_mark_around(keys, true); }
  void set_mark_around(model::Interval keys, bool marked);

  SearchTree& source_;
  std::vector<Ancestor> ancestors_;
};

}  // namespace belga::trees
