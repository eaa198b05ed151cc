#pragma once

#include <span>
#include <utility>
#include <vector>

#include "model/failure.hpp"
#include "model/node_store.hpp"
#include "model/operation.hpp"

namespace belga::model {

// The B-tree model of "Belga B-trees": one pointer, and the unit-cost operations at it.
//
// Invariants:
//  1. A node holds at most B - 1 keys and, under the paper's rules, at least one.
//  2. An operation costs one unit and reads or writes at most four nodes. If its precondition
//     fails it throws, costs nothing and changes nothing.
//  3. Every change is on its page when the operation returns. Only a copy of the pointer's node is
//     used from one operation to the next, and start() reads even the root anew.
//  4. Pages hold no parent pointers: the pointer remembers the ids of its ancestors.
//  5. Every tag is what Schema::summarize makes it, except on the links from the root to the
//     pointer. Each of those is brought up to date when the pointer climbs it.
template <typename Schema>
class Machine {
 public:
  using Node = typename Schema::Node;
  using Note = typename Node::Note;
  using Tag = typename Node::Tag;

  Machine(Placement& placement, std::size_t B, Rules rules = Rules::paper)
      : nodes_(placement), B_(B), rules_(rules) {}

  std::size_t B() const { return B_; }
  std::uint64_t cost() const { return cost_; }
  void observe(Observer* observer) { observer_ = observer; }
  Observer* observer() const { return observer_; }
  void set_rules(Rules rules) { rules_ = rules; }

  // The input tree, which is built outside the model. A null root is the empty tree.
  const NodeStore<Schema>& nodes() const { return nodes_; }
  NodeId root() const { return root_; }
  void set_root(NodeId root) {
    root_ = root;
    id_ = {};
    ancestors_.clear();
  }

  // What the pointer knows without moving.
  const Node& node() const { return node_; }
  NodeId position() const { return id_; }
  std::size_t level() const { return ancestors_.size(); }
  bool at_root() const { return ancestors_.empty(); }
  std::size_t index_in_parent() const { return parent().index; }
  std::size_t keys_in_parent() const { return parent().keys; }
  std::size_t link_taken_at(std::size_t level) const { return ancestors_.at(level).index; }

  // Places the pointer on the root. False if the tree is empty.
  bool start() {
    set_root(root_);
    if (!root_.null()) nodes_.load(root_, node_);
    id_ = root_;
    charge({Kind::start});
    return !root_.null();
  }

  void down(std::size_t index) {
    require(placed() && index < node_.links.size() && !node_.links[index].node.null(),
            "the pointer can only move to a child that exists");
    nodes_.load(node_.links[index].node, child_);
    enter(index, child_);
    charge({Kind::down, index});
  }

  void up() {
    const std::size_t index = leave();
    Tag& tag = node_.links[index].tag;
    const Tag before = tag;
    Schema::summarize(child_, tag);
    if (!(tag == before)) save();
    charge({Kind::up});
  }

  // Promotes key `index` to the parent, or to a new root, between two new siblings.
  void split(std::size_t index, Land land) {
    const std::size_t keys = node_.size();
    require(placed() && index < keys, "a split needs a key of the pointer's node");
    require(rules_ != Rules::paper || (index > 0 && index + 1 < keys),
            "a split needs a key that is neither the smallest nor the largest");
    require(at_root() || keys_in_parent() + 1 < B_, "a split needs a parent that is not full");
    const std::size_t at = at_root() ? 0 : index_in_parent();
    const Link link = at_root() ? Link{} : absorb_into_parent();
    node_.extract({at + index + 1, keys - index - 1}, sibling_, {NodeId{}, link.tag});
    node_.extract({at, index}, child_, link);
    save_child(at, child_);
    save_child(at + 1, sibling_);
    save();
    if (land == Land::child) enter(at, child_);
    if (land == Land::right_half) enter(at + 1, sibling_);
    charge({Kind::split, index, {}, land});
  }

  // Joins the pointer's node with its sibling on `side`, around the key between them. If that
  // deletes the parent, the pointer ends on the joined node whatever `land` says.
  void join(Side side, Land land) {
    const std::size_t own = index_in_parent();
    require(side == Side::left ? own > 0 : own < keys_in_parent(), "a join needs a sibling");
    const std::size_t other = side == Side::left ? own - 1 : own + 1;
    load_joinable_sibling(other);
    leave();
    const std::size_t at = std::min(own, other);
    const Link left = node_.links[at];
    const bool deletes_parent = node_.size() == 1 && (rules_ == Rules::paper || at_root());
    const Interval joined{at, child_.size() + 1 + sibling_.size()};
    nodes_.free(node_.links[at + 1].node);
    node_.absorb(at + 1, side == Side::left ? child_ : sibling_);
    node_.absorb(at, side == Side::left ? sibling_ : child_);
    // The joined node takes over a deleted parent's record, which spares the grandparent a write.
    regroup(deletes_parent ? Interval{} : joined, left, land);
    charge({Kind::join, at, {}, land});
  }

  // Rotates the edge to the parent: of the two nodes' keys in order, the child gets `keys` and the
  // parent the rest. An empty interval removes the child, and the pointer ends on the parent.
  void rotate(Interval keys, Land land) {
    require_rotation(keys, keys_in_parent() + node_.size());
    regroup(keys, absorb_into_parent(), land);
    charge({Kind::rotate, 0, keys, land});
  }

  // The same in the paper's words: promote or demote at the left, and at the right.
  void rotate(Shift left, Shift right, Land land) {
    const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(index_in_parent()) - left.demoted;
    const std::ptrdiff_t count =
        static_cast<std::ptrdiff_t>(node_.size()) + left.demoted + right.demoted;
    require(first >= 0 && count >= 0, "a rotation can only move keys that exist");
    rotate({static_cast<std::size_t>(first), static_cast<std::size_t>(count)}, land);
  }

  // The rotation whose child starts out empty: `keys` of the pointer's node become a new child.
  void demote(Interval keys, Land land = Land::parent, const Tag& tag = {}) {
    require(placed() && (keys.count > 0 || rules_ == Rules::mixed), "a new child needs a key");
    require_rotation(keys, node_.size());
    regroup(keys, {NodeId{}, tag}, land);
    charge({Kind::demote, 0, keys, land});
  }

  // Augmentation of the pointer's node is free in the model, though it dirties the page.
  void set_note(std::size_t index, const Note& note) {
    require(placed() && index < node_.size(), "a note needs a key of the pointer's node");
    node_.entries[index].note = note;
    save();
  }
  void set_notes(std::span<const Note> notes) {
    require(placed() && notes.size() == node_.size(), "a note needs a key of the pointer's node");
    for (std::size_t i = 0; i < notes.size(); ++i) node_.entries[i].note = notes[i];
    save();
  }
  void set_tag(std::size_t index, const Tag& tag) {
    require(placed() && index <= node_.size(), "a tag needs a link of the pointer's node");
    node_.links[index].tag = tag;
    save();
  }

 private:
  using Link = typename Node::Link;
  using Kind = Operation::Kind;

  struct Ancestor {
    NodeId id;
    std::uint16_t index;  // The link towards the pointer.
    std::uint16_t keys;
  };

  bool placed() const { return !id_.null(); }

  const Ancestor& parent() const {
    require(!at_root(), "the root has no parent");
    return ancestors_.back();
  }

  void require_rotation(Interval keys, std::size_t total) const {
    require(rules_ != Rules::self_adjusting, "classic self-adjusting trees do not rotate");
    require(keys.first <= total && keys.count <= total - keys.first,
            "a rotation can only move keys that exist");
    require(keys.count < total, "a rotation must leave the parent a key");
    require(keys.count < B_ && total - keys.count < B_,
            "a rotation must leave at most B - 1 keys in each node");
  }

  void load_joinable_sibling(std::size_t index) {
    nodes_.load(parent().id, spare_);
    require(!spare_.links[index].node.null(), "a join needs a sibling");
    nodes_.load(spare_.links[index].node, sibling_);
    require(node_.size() + sibling_.size() + 2 <= B_, "a join needs at most B - 2 keys in all");
  }

  // Moves the pointer to link `index`, whose node is already in `child`.
  void enter(std::size_t index, Node& child) {
    ancestors_.push_back(
        {id_, static_cast<std::uint16_t>(index), static_cast<std::uint16_t>(node_.size())});
    id_ = node_.links[index].node;
    std::swap(node_, child);
  }

  // Moves the pointer to the parent, keeps the node it left in child_, and returns that link.
  std::size_t leave() {
    const Ancestor above = parent();
    nodes_.load(above.id, child_);
    verify(child_.size() == above.keys, "a node is its own descendant");
    std::swap(node_, child_);
    id_ = above.id;
    ancestors_.pop_back();
    return above.index;
  }

  // The first half of a split or rotation: node_ becomes the two nodes' keys together.
  Link absorb_into_parent() {
    const std::size_t index = leave();
    const Link link = node_.links[index];
    node_.absorb(index, child_);
    return link;
  }

  // The second half: `keys` of node_ go to the child at `link`, which may be new or may go away.
  void regroup(Interval keys, const Link& link, Land land) {
    if (keys.count == 0 && !link.node.null()) {
      nodes_.free(link.node);
      save();
      return;
    }
    node_.extract(keys, child_, link);
    save_child(keys.first, child_);
    save();
    if (land != Land::parent) enter(keys.first, child_);
  }

  void save_child(std::size_t index, const Node& child) {
    Link& link = node_.links[index];
    link.node = link.node.null() ? nodes_.create(child, Schema::neighbour(node_, id_, link.tag))
                                 : nodes_.save(link.node, child);
    Schema::summarize(child, link.tag);
  }

  void save() {
    const NodeId before = id_;
    id_ = nodes_.save(id_, node_);
    if (id_ == before) return;
    if (at_root()) {
      root_ = id_;
      return;
    }
    nodes_.load(parent().id, spare_);
    verify(spare_.size() == parent().keys, "a node is its own descendant");
    spare_.links[parent().index].node = id_;
    verify(nodes_.save(parent().id, spare_) == parent().id, "a node moved without growing");
  }

  void charge(const Operation& operation) {
    ++cost_;
    if (observer_ != nullptr) observer_->on(operation);
  }

  NodeStore<Schema> nodes_;
  std::size_t B_;
  Rules rules_;
  NodeId root_;
  std::uint64_t cost_ = 0;
  Observer* observer_ = nullptr;

  NodeId id_;
  Node node_;
  std::vector<Ancestor> ancestors_;
  Node child_, sibling_, spare_;  // Work space, meaningless between operations.
};

}  // namespace belga::model
