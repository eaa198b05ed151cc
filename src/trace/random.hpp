#pragma once

#include <cstdint>

namespace belga::trace {

// A bijection on 64-bit numbers that spreads every input bit over the output (SplitMix64's).
constexpr std::uint64_t mix(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// The standard distributions differ between libraries. With these a seed names one trace.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed)) {}

  std::uint64_t bits() { return mix(state_ += 0x9e3779b97f4a7c15); }
  std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>((__uint128_t{bits()} * bound) >> 64);
  }
  double fraction() { return static_cast<double>(bits() >> 11) * 0x1p-53; }  // In [0, 1).

 private:
  std::uint64_t state_;
};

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
