#include "trees/bst_simulation.hpp"

#include "trees/moves.hpp"

namespace belga::trees {

BstSimulation::BstSimulation(storage::PageSpace& pages, Key keys, SearchTree& source)
    : ModelTree({pages, keys, 2}), source_(source) {
  copy_source();
  source_.observe(this);
}

BstSimulation::~BstSimulation() { source_.observe(nullptr); }

void BstSimulation::check() const {
  ModelTree::check();
  check_red_black(machine().nodes(), machine().root(), [](const Node::Entry& /*entry*/) {});
}

void BstSimulation::on(const model::Operation& operation) {
  using Kind = model::Operation::Kind;
  switch (operation.kind) {
    case Kind::start:
      ancestors_.clear();
      machine().start();
      return;
    case Kind::down:
      return move_down(operation.index);
    case Kind::up:
      move_up();
      return;
    case Kind::split:
      return split_node(operation.index, operation.land);
    case Kind::join:
      return join_nodes(operation.index, operation.land);
    case Kind::rotate:
      merge(move_up());
      return regroup(operation.keys, operation.land);
    case Kind::demote:
      return regroup(operation.keys, operation.land);
  }
}

// The walk is in preorder, so a node is complete once the walk leaves its subtree.
void BstSimulation::copy_source() {
  struct Unfinished {
    std::size_t link_in_parent;
    Node node = {};
  };
  std::vector<Unfinished> stack;
  const auto finish_from = [&](std::size_t level) {
    for (; stack.size() > level; stack.pop_back()) {
      const Link link = build_auxiliary_tree(machine().nodes(), stack.back().node);
      if (stack.size() == 1) {
        machine().set_root(link.node);
      } else {
        stack[stack.size() - 2].node.links[stack.back().link_in_parent] = link;
      }
    }
  };
  source_.walk([&](const NodeView& view) {
    model::require(!view.keys.empty(), "a simulated node needs a key");
    finish_from(view.level);
    stack.push_back({view.index_in_parent});
    for (const Key key : view.keys) stack.back().node.entries.push_back({key});
    stack.back().node.links.resize(view.keys.size() + 1);
  });
  finish_from(0);
}

void BstSimulation::move_down(std::size_t link) {
  ancestors_.push_back({machine().level(), link});
  for (bool inner = true; inner;) {
    const std::size_t left = SimulationSchema::keys_below(machine().node().links[0]);
    const std::size_t side = link <= left ? 0 : 1;
    if (side == 1) link -= left + 1;
    inner = is_inner(machine().node().links[side]);
    machine().down(side);
  }
}

std::size_t BstSimulation::move_up() {
  const Ancestor parent = ancestors_.back();
  ancestors_.pop_back();
  climb_to_level(machine(), parent.level);
  return parent.link;
}

void BstSimulation::split_node(std::size_t index, model::Land land) {
  const std::size_t keys = node_keys();
  model::require(index > 0 && index + 1 < keys, "a simulated node needs a key");
  std::size_t first = 0;
  if (!ancestors_.empty()) {
    first = move_up();
    merge(first);
  }
  separate({first + index + 1, keys - index - 1});
  separate({first, index});
  if (land != model::Land::parent) move_down(land == model::Land::child ? first : first + 1);
}

void BstSimulation::join_nodes(std::size_t index, model::Land land) {
  move_up();
  const std::size_t staying = node_keys() - 1;
  merge(index + 1);
  merge(index);
  if (staying > 0) regroup({index, node_keys() - staying}, land);
}

void BstSimulation::regroup(model::Interval keys, model::Land land) {
  if (keys.count == 0) return;
  separate(keys);
  if (land != model::Land::parent) move_down(keys.first);
}

void BstSimulation::split_at_rank(std::size_t rank) {
  const std::size_t top = machine().level();
  descend(machine(), [&rank](const Node& node) -> model::Position {
    const std::size_t left = SimulationSchema::keys_below(node.links[0]);
    if (rank <= left) return {0, rank == left};
    rank -= left + 1;
    return {1, false};
  });
  RedBlackAuxiliary(machine()).split(0, top);
}

// Splits at the two neighbours of `keys` gather them below one link; concatenations undo the
// splits.
void BstSimulation::set_mark_around(model::Interval keys, bool marked) {
  const bool has_left = keys.first > 0;
  const bool has_right = keys.end() < node_keys();
  if (has_left) split_at_rank(keys.first - 1);
  if (has_left && has_right) machine().down(1);
  if (has_right) split_at_rank(keys.count);

  const std::size_t side = has_right ? 0 : 1;
  if (!marked) {  // A search that ended below this link left its tag out of date.
    machine().down(side);
    machine().up();
  }
  SimulationTag tag = machine().node().links[side].tag;
  tag.marked = marked;
  machine().set_tag(side, tag);

  RedBlackAuxiliary(machine()).concatenate();
  if (!has_left || !has_right) return;
  machine().up();
  RedBlackAuxiliary(machine()).concatenate();
}

}  // namespace belga::trees
