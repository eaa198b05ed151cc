#pragma once

#include <cstdint>
#include <vector>

#include "bounds/key_array.hpp"

namespace belga::bounds {

// Wilber's second bound. The funnel of a search for x is the keys that were searched more recently
// than x and than every key between them and x. Taken in order of time, they change from one side
// of x to the other some number of times, and the bound is the sum of those numbers.
//
// Each change of side is one query of a tree of maxima, however many keys the funnel has.
class Funnel {
 public:
  explicit Funnel(std::uint64_t keys);

  void search(std::uint64_t key);  // A key outside 1..keys adds nothing.
  std::uint64_t value() const { return changes_; }

 private:
  using Time = std::uint32_t;  // 0 is never.

  template <int direction>
  Time step_out(std::uint64_t& key, Time than);

  std::uint64_t keys_;
  std::vector<KeyArray<Time>> latest_;  // By key, then by block of keys, and so on up to one block.
  Time now_ = 0;
  std::uint64_t changes_ = 0;
};

}  // namespace belga::bounds
