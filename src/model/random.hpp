#pragma once

#include <cstdint>

namespace belga::model {

// A bijection on 64-bit numbers that spreads every input bit over the output (SplitMix64's).
constexpr std::uint64_t mix(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// The standard distributions differ between libraries. With these a seed names one sequence.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed)) {}

  std::uint64_t bits() { return mix(state_ += stride); }
  std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>((__uint128_t{bits()} * bound) >> 64);
  }
  double fraction() { return static_cast<double>(bits() >> 11) * 0x1p-53; }  // In [0, 1).
  void skip(std::uint64_t draws) { state_ += draws * stride; }

 private:
  static constexpr std::uint64_t stride = 0x9e3779b97f4a7c15;

  std::uint64_t state_;
};

}  // namespace belga::model
