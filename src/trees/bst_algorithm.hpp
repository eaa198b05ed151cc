#pragma once

#include <bit>

#include "trees/blocks/bst_machine.hpp"
#include "trees/blocks/builder.hpp"
#include "trees/model_tree.hpp"

// The two ways to run a BST algorithm: as it is, and as a B-tree algorithm. An algorithm has
//
//   using Schema = ...;                  // With one key to a node.
//   Link build(Nodes& nodes, Key keys);  // By nodes.append, from the bottom up.
//   bool search(Machine& machine, Key key);
//
// for any Nodes and Machine. It may also have a constructor from the Setup, a count of `switches`,
// and a check(nodes, root, keys) of its plain form.

namespace belga::trees {

template <typename Algorithm, typename Schema>
class BstRunner : public ModelTree<Schema> {
 public:
  std::uint64_t path_switches() const override {
    if constexpr (requires { algorithm_.switches; }) return algorithm_.switches;
    return 0;
  }

 protected:
  explicit BstRunner(const Setup& setup) : ModelTree<Schema>(setup), algorithm_(make(setup)) {}

  Algorithm algorithm_;

 private:
  static Algorithm make(const Setup& setup) {
    if constexpr (requires { Algorithm{setup}; }) {
      return Algorithm{setup};
    } else {
      return {};
    }
  }
};

template <typename Algorithm>
class PlainBst final : public BstRunner<Algorithm, typename Algorithm::Schema> {
 public:
  explicit PlainBst(const Setup& setup) : PlainBst::BstRunner(setup) {
    this->machine().set_root(this->algorithm_.build(this->machine().nodes(), setup.keys).node);
  }

  bool search(Key key) override { return this->algorithm_.search(this->machine(), key); }

  void check() const override {
    PlainBst::BstRunner::check();
    const auto& machine = this->machine();
    if constexpr (requires { &Algorithm::check; }) {
      Algorithm::check(machine.nodes(), machine.root(), this->keys());
    }
  }
};

// The BST that a blocked tree holds.
class InnerBst {
 public:
  virtual ~InnerBst() = default;

  virtual std::uint64_t bst_cost() const = 0;
  // Read off the pages: the parent of each key from 1, and 0 for the root.
  virtual std::vector<Key> bst_parents() const = 0;
};

template <typename Algorithm>
class BlockedBst final : public BstRunner<Algorithm, blocks::Schema<typename Algorithm::Schema>>,
                         public InnerBst {
 public:
  explicit BlockedBst(const Setup& setup) : BlockedBst(setup, random_of(setup)) {}

  bool search(Key key) override {
    const bool found = this->algorithm_.search(bst_, key);
    bst_.finish();
    return found;
  }

  std::uint64_t bst_cost() const override { return bst_.cost(); }

  std::vector<Key> bst_parents() const override {
    std::vector<Key> parents(this->keys() + 1);
    std::vector<std::pair<model::NodeId, Key>> stack{{this->machine().root(), 0}};
    blocks::Shape shape;
    while (!stack.empty()) {
      const auto [id, above] = stack.back();
      stack.pop_back();
      if (id.null()) continue;
      const auto block = this->machine().nodes().load(id);
      std::vector<std::uint16_t> depths(block.size());
      for (std::size_t i = 0; i < block.size(); ++i) depths[i] = block.entries[i].note.depth;
      shape.assign(depths);
      for (std::size_t i = 0; i < block.size(); ++i) {
        const Key key = block.entries[i].key;
        parents.at(key) = i == shape.root() ? above : block.entries[shape.parent(i)].key;
        for (const std::size_t side : {0, 1}) {
          if (shape.child(i, side) != blocks::Shape::none) continue;
          stack.emplace_back(block.links[i + side].node, key);
        }
      }
    }
    return parents;
  }

 private:
  static std::optional<model::Random> random_of(const Setup& setup) {
    if (!setup.random_cuts) return std::nullopt;
    return model::Random(setup.seed ^ 0x63757473);  // Apart from a workload of the same seed.
  }

  BlockedBst(const Setup& setup, std::optional<model::Random> random)
      : BlockedBst::BstRunner(setup), bst_(this->machine(), random) {
    const std::size_t levels = std::bit_width(setup.B) - 1;
    blocks::Builder<typename Algorithm::Schema> builder(this->machine().nodes(), levels,
                                                        random ? random->below(levels) : 0);
    this->machine().set_root(builder.finish(this->algorithm_.build(builder, setup.keys).node));
  }

  blocks::BstMachine<typename Algorithm::Schema> bst_;
};

// The registry's entry for an algorithm, given the rest of it.
template <typename Algorithm>
TreeKind plain_bst_kind(TreeKind kind) {
  kind.make = make_tree<PlainBst<Algorithm>>;
  kind.node_bytes = Algorithm::Schema::full_node_bytes;
  kind.binary = true;
  return kind;
}

template <typename Algorithm>
TreeKind blocked_bst_kind(TreeKind kind) {
  kind.make = make_tree<BlockedBst<Algorithm>>;
  kind.node_bytes = blocks::Schema<typename Algorithm::Schema>::full_node_bytes;
  return kind;
}

}  // namespace belga::trees
