#pragma once

#include <cstdint>

#include "model/random.hpp"

namespace belga::trace {

using model::mix;
using model::Random;

// A seeded permutation of 0..size-1 that takes no memory.
class Permutation {
 public:
  Permutation(std::uint64_t size, std::uint64_t seed);
  std::uint64_t operator()(std::uint64_t index) const;

 private:
  std::uint64_t size_;
  std::uint64_t seed_;
  int half_bits_;
};

// Draws rank r of 0..size-1 with probability proportional to (r + 1)^-theta, exactly and in
// constant time and memory, by Hörmann and Derflinger's rejection-inversion.
class Zipf {
 public:
  Zipf(std::uint64_t size, double theta);
  std::uint64_t operator()(Random& random) const;

 private:
  double area(double x) const;  // An antiderivative of x^-theta.
  double inverse_area(double area) const;

  double size_;
  double theta_;
  double first_area_;
  double last_area_;
  double sure_distance_;
};

}  // namespace belga::trace
