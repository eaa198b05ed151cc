#pragma once

#include "model/node.hpp"

// Runs of the pointer's moves that many trees make.

namespace belga::trees {

template <typename Machine>
void climb_to_level(Machine& machine, std::size_t level) {
  while (machine.level() > level) machine.up();
}

template <typename Machine>
void down_rightmost(Machine& machine) {
  machine.down(machine.node().size());
}

// Follows `locate` from the pointer's node to a key or a missing child. It is called once for each
// node, so it may keep count.
template <typename Machine, typename Locate>
model::Position descend(Machine& machine, Locate&& locate) {
  for (;;) {
    const model::Position at = locate(machine.node());
    if (at.found || machine.node().links[at.index].node.null()) return at;
    machine.down(at.index);
  }
}

// What `descend` follows to reach a key.
template <typename Key>
auto towards(Key key) {
  return [key](const auto& node) { return node.locate(key); };
}

// It leaves the pointer on the key's node, or on the last node of a miss.
template <typename Machine>
bool plain_search(Machine& machine, typename Machine::Node::Key key) {
  return machine.start() && descend(machine, towards(key)).found;
}

}  // namespace belga::trees
