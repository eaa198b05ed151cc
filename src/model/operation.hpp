#pragma once

#include <cstddef>

#include "model/node.hpp"

namespace belga::model {

enum class Rules {
  paper,
  // Classic self-adjusting B-trees: no rotations, a split may be at any key, a node may hold no
  // key and one child, and a join keeps an emptied parent unless it is the root.
  self_adjusting,
  // For turning one kind of tree into the other: those, with rotations, which may also make a
  // child with no key.
  mixed,
};

// Which of the nodes that an operation rewrote the pointer ends on. Rewritten nodes have no
// identity but their keys: in a binary rotation, for one, the pointer's key becomes the parent.
enum class Land {
  parent,
  child,       // After a split, the left half.
  right_half,  // After a split only.
};

// What a rotation does at one end of the child's interval.
struct Shift {
  std::ptrdiff_t demoted = 0;

  static Shift demote(std::size_t keys) { return {static_cast<std::ptrdiff_t>(keys)}; }
  static Shift promote(std::size_t keys) { return {-static_cast<std::ptrdiff_t>(keys)}; }
};

// One unit of cost, with all that is needed to repeat it on another tree of the same shape.
struct Operation {
  enum class Kind { start, down, up, split, join, rotate, demote };

  Kind kind = Kind::start;
  std::size_t index = 0;  // down: the link. split: the key. join: the parent's key that sinks.
  Interval keys = {};     // rotate and demote: their argument.
  Land land = Land::parent;
};

// The paper's words for runs of operations. A switch changes one key's preferred child.
enum class Procedure { path_switch, cut, merge, cut_and_merge, split, concatenate };

// Is told of each operation, once it is complete.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void on(const Operation& operation) = 0;
  // Procedures nest. The depth is that of the key whose preferred child changes.
  virtual void begin(Procedure /*procedure*/, int /*depth*/) {}
  virtual void end() {}
};

}  // namespace belga::model
