#pragma once

#include <optional>

#include "model/machine.hpp"
#include "storage/invariant.hpp"
#include "trees/blocks/schema.hpp"
#include "trees/blocks/shape.hpp"

namespace belga::trees::blocks {

// The BST model, carried out in the B-tree model. It has the interface of a Machine at B = 2, so a
// BST algorithm runs on it unchanged. What stays within a block is free.
//
// Invariants:
//  1. Each node is a block: a connected piece of the BST, whose shape its notes give.
//  2. The B-tree's pointer is on the block of the BST's pointer.
//  3. Only that block is in memory. Its notes go back to its page before the B-tree's next
//     operation, and in finish().
template <typename BstSchema>
class BstMachine {
 public:
  using Node = typename BstSchema::Node;
  using Note = typename Node::Note;
  using Tag = typename Node::Tag;
  using BlockMachine = model::Machine<Schema<BstSchema>>;

  // Without `random`, a full block is cut at its most even edge.
  BstMachine(BlockMachine& blocks, std::optional<model::Random> random)
      : blocks_(blocks), random_(random) {}

  std::size_t B() const { return 2; }
  std::uint64_t cost() const { return cost_; }  // In the BST model.

  model::NodeId root() const { return blocks_.root(); }
  const Node& node() const { return node_; }
  std::size_t level() const { return sides_.size(); }
  bool at_root() const { return sides_.empty(); }
  std::size_t index_in_parent() const {
    model::require(!at_root(), "the root has no parent");
    return sides_.back();
  }
  std::size_t link_taken_at(std::size_t level) const { return sides_.at(level); }

  bool start() {
    ++cost_;
    sides_.clear();
    if (!blocks_.start()) return false;
    load_block();
    point_at(shape_.root());
    return true;
  }

  void finish() { store_block(); }  // Ends a search.

  void down(std::size_t side) {
    model::require(side < 2, "the pointer can only move to a child that exists");
    const std::size_t child =
        shape_.child(at_, side) == Shape::none ? enter_block(side) : shape_.child(at_, side);
    sides_.push_back(side);
    point_at(child);
    ++cost_;
  }

  void up() {
    const std::size_t side = index_in_parent();
    const std::size_t parent = at_ == shape_.root() ? leave_block(side) : shape_.parent(at_);
    Tag tag = notes_[parent].tags[side];
    BstSchema::summarize(node_, tag);
    changed_ |= !(tag == notes_[parent].tags[side]);
    notes_[parent].tags[side] = tag;
    sides_.pop_back();
    point_at(parent);
    ++cost_;
  }

  void rotate(model::Interval keys, model::Land land) {
    const std::size_t side = index_in_parent();
    model::require(keys.first == 1 - side && keys.count == 1, "a binary rotation swaps two keys");
    if (at_ == shape_.root()) join_upper_block();
    const std::size_t rising = at_;
    const std::size_t sinking = shape_.parent(at_);
    shape_.rotate_up(rising);
    changed_ = true;
    std::swap(notes_[sinking].tags[side], notes_[rising].tags[1 - side]);
    point_at(sinking);
    BstSchema::summarize(node_, notes_[rising].tags[1 - side]);
    if (land == model::Land::parent) {
      sides_.pop_back();
      point_at(rising);
    } else {
      sides_.back() = 1 - side;
    }
    ++cost_;
  }

  void demote(model::Interval /*keys*/, model::Land /*land*/, const Tag& /*tag*/) {
    model::require(false, "a rotation must leave the parent a key");
  }

  void set_note(std::size_t /*index*/, const Note& note) {
    node_.entries[0].note = notes_[at_].own = note;
    changed_ = true;
  }
  void set_tag(std::size_t side, const Tag& tag) {
    node_.links.at(side).tag = notes_[at_].tags[side] = tag;
    changed_ = true;
  }

 private:
  // Shows a key as a binary node. Its links say only whether there is a child.
  void point_at(std::size_t key) {
    BELGA_ASSERT(notes_.size() == blocks_.node().size() && key < notes_.size());
    at_ = key;
    node_.entries[0] = {blocks_.node().entries[key].key, notes_[key].own};
    for (const std::size_t side : {0, 1}) {
      const bool within = shape_.child(key, side) != Shape::none;
      node_.links[side] = {within ? blocks_.position() : blocks_.node().links[key + side].node,
                           notes_[key].tags[side]};
    }
  }

  void load_block(model::Interval lower = {}) {
    const auto& entries = blocks_.node().entries;
    notes_.resize(entries.size());
    depths_.resize(entries.size());
    for (std::size_t key = 0; key < entries.size(); ++key) {
      notes_[key] = entries[key].note;
      depths_[key] = entries[key].note.depth;
    }
    shape_.assign(depths_, lower);
    changed_ = lower.count > 0;
  }

  void store_block() {
    if (!std::exchange(changed_, false)) return;
    shape_.write_depths(depths_);
    for (std::size_t key = 0; key < notes_.size(); ++key) notes_[key].depth = depths_[key];
    blocks_.set_notes(notes_);
  }

  // Whenever the pointer crosses between two small blocks, they become one.
  bool fits_with_upper_block() const {
    return blocks_.node().size() + blocks_.keys_in_parent() <= blocks_.B() / 2;
  }

  // Returns where the keys of the lower block are now.
  model::Interval merge_with_upper_block() {
    const model::Interval lower{blocks_.index_in_parent(), blocks_.node().size()};
    blocks_.rotate(model::Interval{}, model::Land::parent);
    load_block(lower);
    return lower;
  }

  // Down from the pointer's key. Returns the place of its child.
  std::size_t enter_block(std::size_t side) {
    store_block();
    blocks_.down(at_ + side);
    if (!fits_with_upper_block()) {
      load_block();
      return shape_.root();
    }
    const model::Interval lower = merge_with_upper_block();
    return shape_.child(side == 0 ? lower.end() : at_, side);
  }

  // Up to the key that the block hangs from on `side`. Returns the place of that key.
  std::size_t leave_block(std::size_t side) {
    store_block();
    model::Interval lower{blocks_.index_in_parent(), 0};
    if (fits_with_upper_block()) {
      lower = merge_with_upper_block();
    } else {
      blocks_.up();
      load_block();
    }
    return side == 0 ? lower.end() : lower.first - 1;
  }

  // The pointer's key, which is the top of its block, moves into the block above.
  void join_upper_block() {
    store_block();
    const std::size_t others = notes_.size() - 1;
    if (blocks_.keys_in_parent() + 1 == blocks_.B()) cut_upper_block();
    const std::size_t link = blocks_.index_in_parent();
    if (at_ > 0 && at_ < others) {
      blocks_.split(at_, model::Land::parent);
    } else {
      blocks_.rotate(model::Interval{at_ == 0 ? link + 1 : link, others}, model::Land::parent);
    }
    load_block({link, 1});
    at_ = link;
  }

  // From the pointer's block and back to it.
  void cut_upper_block() {
    const std::size_t link = blocks_.index_in_parent();
    blocks_.up();
    load_block();
    const model::Interval cut = random_ ? shape_.random_cut(*random_) : shape_.even_cut();
    const bool below_cut = link >= cut.first && link <= cut.end();
    blocks_.demote(cut, below_cut ? model::Land::child : model::Land::parent);
    blocks_.down(below_cut ? link - cut.first : link < cut.first ? link : link - cut.count);
  }

  BlockMachine& blocks_;
  std::optional<model::Random> random_;
  std::uint64_t cost_ = 0;
  std::vector<std::uint8_t> sides_;  // The way from the BST's root to the pointer.
  Node node_{{{}}, {{}, {}}};

  // The pointer's block.
  std::vector<typename BlockMachine::Note> notes_;
  std::vector<std::uint16_t> depths_;
  Shape shape_;
  std::size_t at_ = 0;
  bool changed_ = false;
};

}  // namespace belga::trees::blocks
