// A state of the store is a version of the tree under the writes that it still lacks.
#pragma once

#include <memory>

#include "store/file/header.hpp"

namespace belga::store {

class WriteBuffer;

// Commits are numbered in order, and a state has all up to some number.
using Sequence = std::uint64_t;

// The write buffers above a version of the tree.
struct Backlog {
  std::shared_ptr<WriteBuffer> frozen;  // It takes no more commits, and may be null.
  std::shared_ptr<WriteBuffer> active;
  // The tree has every commit up to this one. Of those after it, it may have any part.
  Sequence applied = 0;
  Sequence frozen_end = 0;  // The commits after this one are in the active buffer.
};

// What one read works on. Whoever made it keeps its pages and buffers alive.
struct State {
  Version version;
  Sequence sequence = 0;
  // The oldest comes first, and any may be null. The last is a transaction's own.
  std::array<const WriteBuffer*, 3> buffers = {};
  Sequence applied = 0;

  bool has_buffered_writes() const { return sequence > applied || buffers.back() != nullptr; }
  static State of_tree_alone(const Version& version) { return {version}; }
};

}  // namespace belga::store
