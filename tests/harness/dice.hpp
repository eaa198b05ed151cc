#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>

namespace belga::test {

// Seeded random choices, which are the same with every standard library.
class Dice : public std::mt19937_64 {
 public:
  using std::mt19937_64::mt19937_64;

  std::uint64_t below(std::uint64_t end) { return (*this)() % end; }
  // It is never true for zero.
  bool one_in(std::uint64_t odds) { return odds != 0 && below(odds) == 0; }
  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }
  // Returns one of these, as often as its `weight` says.
  template <typename Choices>
  const auto& weigh(const Choices& choices) {
    std::uint64_t total = 0;
    for (const auto& each : choices) total += each.weight;
    auto chosen = std::begin(choices);
    for (std::uint64_t left = below(total); left >= chosen->weight; ++chosen)
      left -= chosen->weight;
    return *chosen;
  }
};

}  // namespace belga::test
