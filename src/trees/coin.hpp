#pragma once

#include "model/random.hpp"

namespace belga::trees {

// Decides which searches may switch preferred paths. It never changes, so threads can share it:
// the caller numbers the tosses.
class Coin {
 public:
  static constexpr double default_probability = 1.0 / 8;

  explicit Coin(std::uint64_t seed, double probability = default_probability)
      : first_(seed ^ salt), probability_(probability) {}

  bool heads(std::uint64_t toss) const {
    model::Random random = first_;
    random.skip(toss);
    return random.fraction() < probability_;
  }

 private:
  // With the bare seed, the tosses would be the draws of a uniform workload of that seed, and fall
  // heads on its lowest keys alone.
  static constexpr std::uint64_t salt = 0x636f696e;

  model::Random first_;
  double probability_;
};

}  // namespace belga::trees
