#pragma once

#include <cstdint>

#include "bounds/key_array.hpp"

namespace belga::bounds {

// Wilber's first bound: how often a node of the reference tree over 1..keys changes its preferred
// child. A node's left region includes the node, and its first touch is no change.
class Interleave {
 public:
  explicit Interleave(std::uint64_t keys) : keys_(keys), preferred_(keys) {}

  void search(std::uint64_t key);  // A key outside 1..keys runs down the nearer spine.
  std::uint64_t value() const { return changes_; }

 private:
  std::uint64_t keys_;
  KeyArray<std::uint8_t> preferred_;
  std::uint64_t changes_ = 0;
};

}  // namespace belga::bounds
