#pragma once

#include <array>
#include <span>

#include "belga/lab.hpp"

// An experiment on the paper's third open problem: can one tree cost as little as the cheaper of
// two? The two are `belga` and `working-set`, in that order in every array here.

namespace belga::lab {

using CostPair = std::array<std::uint64_t, 2>;

// The least cost of serving each search by one of two trees, with a price for changing to each.
class BestSchedule {
 public:
  explicit BestSchedule(CostPair prices) : prices_(prices) {}

  void add(CostPair search);
  std::uint64_t cost() const;

 private:
  CostPair prices_;
  CostPair ending_in_{};
};

struct BetterOfTwo {
  CostPair alone = {};
  CostPair prices = {};  // Of converting to each, measured on the trees as they are built.
  std::uint64_t best_schedule = 0;
  std::uint64_t online = 0;  // With its conversions, at what they really cost.
  std::uint64_t conversions = 0;
};

// The online tree starts as `belga`, and converts whenever the other tree has gained the price over
// some run of the latest searches. To know that it simulates both, in memory that the model does
// not allow.
BetterOfTwo run_better_of_two(Key keys, std::size_t B, std::span<const Key> searches);

}  // namespace belga::lab
