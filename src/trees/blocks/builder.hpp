#pragma once

#include <map>

#include "model/node_store.hpp"
#include "trees/blocks/schema.hpp"

namespace belga::trees::blocks {

// Stands for the NodeStore in a BST's bulk build, and stores that BST as blocks. A block is the
// connected keys whose heights are in one band of `levels`; the lowest band lacks `offset` of them.
// A block is in memory only until the key above it is appended.
template <typename BstSchema>
class Builder {
 public:
  using Node = typename BstSchema::Node;

  Builder(const model::NodeStore<Schema<BstSchema>>& nodes, std::size_t levels, std::size_t offset)
      : nodes_(nodes), levels_(levels), offset_(offset) {}

  typename Node::Link append(const Node& node) {
    const std::array sides{take(node.links[0].node), take(node.links[1].node)};
    Piece piece{std::max(sides[0].height, sides[1].height) + 1,
                {{{node.entries[0].key}}, {{}, {}}}};
    auto& note = piece.block.entries[0].note;
    note.depth = levels_ - 1 - (piece.height - 1 + offset_) % levels_;
    note.own = node.entries[0].note;
    note.tags = {node.links[0].tag, node.links[1].tag};
    for (const std::size_t side : {1, 0}) {
      if (sides[side].height == 0) continue;
      if (band(sides[side]) == band(piece)) {
        piece.block.absorb(side, sides[side].block);
      } else {
        piece.block.links[side] = nodes_.append(sides[side].block);
      }
    }
    typename Node::Link link{{storage::PageId{node.entries[0].key}, 0}};
    BstSchema::summarize(node, link.tag);
    unfinished_.emplace(link.node.page, std::move(piece));
    return link;
  }

  // Stores the top block, given the BST's root, and returns it.
  model::NodeId finish(model::NodeId root) {
    return root.null() ? root : nodes_.append(take(root).block).node;
  }

 private:
  struct Piece {
    std::size_t height = 0;  // Of its top key. A missing child has 0.
    typename Schema<BstSchema>::Node block = {};
  };

  std::size_t band(const Piece& piece) const { return (piece.height - 1 + offset_) / levels_; }
  Piece take(model::NodeId id) {
    return id.null() ? Piece{} : std::move(unfinished_.extract(id.page).mapped());
  }

  const model::NodeStore<Schema<BstSchema>>& nodes_;
  std::size_t levels_;
  std::size_t offset_;
  std::map<storage::PageId, Piece> unfinished_;  // By top key, which is the id that links carry.
};

}  // namespace belga::trees::blocks
