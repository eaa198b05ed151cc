#pragma once

#include <array>

#include "trees/classic_auxiliary.hpp"
#include "trees/classic_build.hpp"
#include "trees/moves.hpp"
#include "trees/reference_tree.hpp"

// The two ways to a first Belga B-tree. In both, every key starts out preferring left.

namespace belga::trees {

// Builds from a stream, as ClassicBuilder does, with one unfinished path a level in memory.
template <typename Schema, typename Source>
class BelgaBuilder {
 public:
  using Node = typename Schema::Node;
  using Link = typename Node::Link;

  BelgaBuilder(const model::NodeStore<Schema>& nodes, std::size_t B, Source& source,
               std::size_t fanout = binary_fanout)
      : nodes_(nodes), B_(B), source_(source), fanout_(fanout) {}

  // The subtree of the next `keys` keys, whose root in the reference tree has `depth`.
  Link build(std::uint64_t keys, Depth depth = 0) {
    if (keys == 0) return source_.next_link();
    LeftSpine path(*this, keys, depth);
    Link link = ClassicBuilder(nodes_, B_, path, path.levels()).build(path.keys());
    link.tag.marked = true;
    return link;
  }

 private:
  // One preferred path as a source. It runs from the bottom up, and its links are the subtrees to
  // the right of its keys.
  class LeftSpine {
   public:
    LeftSpine(BelgaBuilder& builder, std::uint64_t keys, Depth top) : builder_(builder), top_(top) {
      for (; keys > 0; keys = nodes_[levels_++].keys_below(0)) {
        nodes_[levels_] = ReferenceNode(keys, builder.fanout_);
        keys_ += nodes_[levels_].children() - 1;
      }
      level_ = levels_ - 1;
    }

    std::size_t levels() const { return levels_; }
    std::size_t keys() const { return keys_; }

    Link next_link() {
      return builder_.build(nodes_[level_].keys_below(child_), top_ + level_ + 1);
    }
    typename Node::Entry next_entry() {
      if (++child_ == nodes_[level_].children()) {
        --level_;
        child_ = 1;
      }
      typename Node::Entry entry = builder_.source_.next_entry();
      entry.note.depth = top_ + level_;
      return entry;
    }

   private:
    BelgaBuilder& builder_;
    Depth top_;
    std::array<ReferenceNode, 64> nodes_;
    std::size_t levels_ = 0;
    std::size_t keys_ = 0;
    std::size_t level_;  // Of the node whose child comes next.
    std::size_t child_ = 0;
  };

  const model::NodeStore<Schema>& nodes_;
  std::size_t B_;
  Source& source_;
  std::size_t fanout_;
};

// The paper's first step: turns the subtree at the pointer, which may have any shape and holds the
// `keys` keys from `first` on, into a Belga B-tree in O(N log N) model operations.
template <typename Machine>
void transform_to_belga(Machine& machine, typename Machine::Node::Key first, std::uint64_t keys,
                        Depth depth = 0) {
  const std::array sizes{keys_left_of_root(keys), keys_right_of_root(keys)};
  const typename Machine::Node::Key root = first + sizes[0];
  const std::size_t level = machine.level();
  single_out(machine, descend(machine, towards(root)).index);
  while (machine.level() > level) lift(machine);
  machine.set_note(0, {depth});

  for (const std::size_t side : {0, 1}) {
    if (sizes[side] == 0) continue;
    machine.down(side);
    transform_to_belga(machine, side == 0 ? first : root + 1, sizes[side], depth + 1);
    machine.up();
    PathTag tag = machine.node().links[side].tag;
    tag.marked = side == 1;
    machine.set_tag(side, tag);
  }
  ClassicAuxiliary(machine).concatenate();
}

}  // namespace belga::trees
