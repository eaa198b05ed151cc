// A simple rival: a classic B-tree, built half full, that moves a key found in a leaf up into the
// leaf's parent. Hot keys so gather in the few pages above the leaves.

#include <algorithm>

#include "model/random.hpp"
#include "trees/classic_build.hpp"
#include "trees/coin.hpp"
#include "trees/model_tree.hpp"

namespace belga::trees {
namespace {

using PromoteSchema = model::FixedSchema<>;

class PromoteTree final : public ModelTree<PromoteSchema> {
  using Land = model::Land;

 public:
  explicit PromoteTree(const Setup& setup)
      : ModelTree(setup), coin_(setup.seed), random_(setup.seed) {
    CountingSource<Node> source;
    const std::size_t children = std::max<std::size_t>(3, (setup.B + 1) / 2);
    machine().set_root(ClassicBuilder(machine().nodes(), children, source).build(setup.keys).node);
  }

  bool search(Key key) override {
    if (!descend_to(key)) return false;
    if (machine().at_root() || !is_on_leaf()) return true;
    if (machine().keys_in_parent() + 1 < machine().B()) {
      promote(key);
    } else if (coin_.heads(tosses_++)) {
      // The next search for a hot key finds the room. Most searches of a full tree write nothing.
      machine().up();
      make_room();
    }
    return true;
  }

 private:
  bool is_on_leaf() const {
    return std::ranges::all_of(machine().node().links,
                               [](const Link& link) { return link.node.null(); });
  }

  // The model splits at no leaf's first or last key, so a rotation promotes those.
  void promote(Key key) {
    const std::size_t at = machine().node().locate(key).index;
    if (at > 0 && at + 1 < machine().node().size()) return machine().split(at, Land::parent);
    const model::Shift one = model::Shift::promote(1);
    machine().rotate(at == 0 ? one : model::Shift{}, at == 0 ? model::Shift{} : one, Land::parent);
  }

  // A random key of the pointer's node sinks, if the children on its sides fit in one node with it.
  void make_room() {
    const std::size_t at = random_.below(machine().node().size());
    const bool has_left = !machine().node().links[at].node.null();
    const bool has_right = !machine().node().links[at + 1].node.null();
    if (!has_left && !has_right) return machine().demote({at, 1});
    std::size_t keys = 1;
    if (has_left && has_right) {
      machine().down(at + 1);
      keys += machine().node().size();
      machine().up();
    }
    machine().down(has_left ? at : at + 1);
    keys += machine().node().size();
    if (keys >= machine().B()) return;
    if (has_left && has_right) return machine().join(model::Side::right, Land::parent);
    machine().rotate({at, keys}, Land::parent);
  }

  Coin coin_;
  std::uint64_t tosses_ = 0;
  model::Random random_;
};

}  // namespace

TreeKind promote_kind() {
  return {.name = "promote",
          .summary = "A half-full classic B-tree that moves found keys up out of their leaves",
          .make = make_tree<PromoteTree>,
          .node_bytes = PromoteSchema::full_node_bytes};
}

}  // namespace belga::trees
