// A k-splay tree after Sherk, with k = B. docs/baselines.md says how it may differ.
//
// Invariant: every node but the root holds k - 1 keys, so the root holds the same number for ever.

#include <algorithm>

#include "trees/model_tree.hpp"
#include "trees/vine.hpp"

namespace belga::trees {
namespace {

using KSplaySchema = model::FixedSchema<>;

class KSplayTree final : public ModelTree<KSplaySchema> {
 public:
  explicit KSplayTree(const Setup& setup)
      : ModelTree(setup), k_(setup.B), root_keys_((setup.keys + k_ - 2) % (k_ - 1) + 1) {
    Key last = 0;
    machine().set_root(build((setup.keys + k_ - 2) / (k_ - 1), root_keys_, last).node);
  }

  bool search(Key key) override {
    const bool found = descend_to(key);
    while (!machine().at_root()) step(key, children_of_next_step());
    return found;
  }

  void check() const override {
    ModelTree::check();
    walk([this](const NodeView& node) {
      model::verify(node.level == 0 || node.keys.size() == k_ - 1, "a node is not full");
    });
  }

 private:
  Link build(std::size_t nodes, std::size_t top_keys, Key& last) {
    if (nodes == 0) return {};
    Node node;
    for (std::size_t i = 0; i <= top_keys; ++i) {
      if (i > 0) node.entries.push_back({++last});
      node.links.push_back(build((nodes - 1 + i) / (top_keys + 1), k_ - 1, last));
    }
    return machine().nodes().append(node);
  }

  // An underfull root with too few links for the nodes that remain waits for one more step.
  std::size_t children_of_next_step() const {
    const std::size_t remaining = machine().level();
    if (remaining > k_) return k_;
    return remaining <= root_keys_ + 1 ? remaining : remaining - 1;
  }

  // The pointer's node and `children` ancestors become one parent over that many full children.
  void step(Key key, std::size_t children) {
    std::size_t smaller_keys = machine().node().locate(key).index;
    for (std::size_t i = 0; i < children; ++i) {
      smaller_keys += machine().index_in_parent();
      machine().up();
    }
    straighten_path(machine(), key, children);
    // A partial step has links to spare. They stay together, as near to the key as can be.
    const std::size_t spare_links = machine().node().size() + 1 - children;
    const std::size_t children_before = (smaller_keys + 1) / k_;
    for (std::size_t child = 0; child < children; ++child) {
      down_rightmost(machine());
      const std::size_t link = child < children_before ? child : child + spare_links;
      if (link == machine().index_in_parent()) return machine().up();
      machine().rotate(model::Interval{link, k_ - 1}, model::Land::parent);
    }
  }

  std::size_t k_;
  std::size_t root_keys_;
};

}  // namespace

TreeKind k_splay_kind() {
  return {.name = "k-splay",
          .summary = "A k-splay tree after Sherk, with k = B",
          .make = make_tree<KSplayTree>,
          .node_bytes = KSplaySchema::full_node_bytes,
          .min_B = 2};
}

}  // namespace belga::trees
