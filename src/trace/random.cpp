#include "trace/random.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace belga::trace {

Permutation::Permutation(std::uint64_t size, std::uint64_t seed)
    : size_(size), seed_(mix(seed)), half_bits_(static_cast<int>(std::bit_width(size) + 1) / 2) {}

// A Feistel network permutes a power of four. Applying it until the result is in range restricts
// it to a permutation of the range.
std::uint64_t Permutation::operator()(std::uint64_t index) const {
  constexpr std::uint64_t rounds = 4;
  const std::uint64_t mask = (std::uint64_t{1} << half_bits_) - 1;
  do {
    std::uint64_t left = index >> half_bits_;
    std::uint64_t right = index & mask;
    for (std::uint64_t round = 0; round < rounds; ++round) {
      left = std::exchange(right, left ^ (mix(seed_ + right * rounds + round) & mask));
    }
    index = left << half_bits_ | right;
  } while (index >= size_);
  return index;
}

Zipf::Zipf(std::uint64_t size, double theta)
    : size_(static_cast<double>(size)),
      theta_(theta),
      first_area_(area(1.5) - 1),
      last_area_(area(size_ + 0.5)),
      sure_distance_(2 - inverse_area(area(2.5) - std::pow(2, -theta))) {}

double Zipf::area(double x) const {
  const double power = 1 - theta_;
  return power == 0 ? std::log(x) : std::expm1(power * std::log(x)) / power;
}

double Zipf::inverse_area(double area) const {
  const double power = 1 - theta_;
  return std::exp(power == 0 ? area : std::log1p(std::max(-1.0, power * area)) / power);
}

std::uint64_t Zipf::operator()(Random& random) const {
  for (;;) {
    const double drawn = last_area_ + random.fraction() * (first_area_ - last_area_);
    const double x = inverse_area(drawn);
    const double rank = std::clamp(std::floor(x + 0.5), 1.0, size_);
    if (rank - x <= sure_distance_ || drawn >= area(rank + 0.5) - std::pow(rank, -theta_)) {
      return static_cast<std::uint64_t>(rank) - 1;
    }
  }
}

}  // namespace belga::trace
