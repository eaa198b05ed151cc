#pragma once

#include "model/operation.hpp"
#include "trees/moves.hpp"

namespace belga::trees {

// Rearranges the pointer's node and the next `below` nodes of the search path to `key` as a vine:
// each hangs from the last link of the one before. The top keeps its number of keys, the others
// must be equally full, and the pointer returns to the top. It takes O(below) operations.
template <typename Machine>
void straighten_path(Machine& machine, typename Machine::Node::Key key, std::size_t below) {
  const std::size_t top = machine.level();
  for (; below > 0; --below) {
    const std::size_t keys = machine.node().size();
    const std::size_t link = machine.node().locate(key).index;
    machine.down(link);
    if (link == keys) continue;
    machine.rotate(model::Interval{keys, machine.node().size()}, model::Land::parent);
    if (below > 1 && machine.node().locate(key).index == keys) down_rightmost(machine);
  }
  climb_to_level(machine, top);
}

}  // namespace belga::trees
