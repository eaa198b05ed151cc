// Generated workloads over the keys 1..N.
//
//   Generator generator({.kind = "zipf", .keys = 4'000'000, .requests = 4'000'000});
//   for (std::uint64_t i = 0; i < 4'000'000; ++i) search(generator.next().key);
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "belga/trace.hpp"
#include "trace/random.hpp"

namespace belga::trace {

inline constexpr std::uint64_t max_generated_keys = std::uint64_t{1} << 48;

// It never ends: the workload's number of requests only sets the length of a phase.
class Generator {
 public:
  struct Step {
    std::uint64_t key;
    bool put;
  };

  explicit Generator(const Workload& workload);  // Throws if the workload cannot be made.

  Step next() {
    const std::uint64_t key = 1 + draw_(key_random_, position_++);
    return {key, put_share_ > 0 && put_random_.fraction() < put_share_};
  }

 private:
  std::function<std::uint64_t(Random&, std::uint64_t)> draw_;
  Random key_random_;
  Random put_random_;
  double put_share_;
  std::uint64_t position_ = 0;
};

}  // namespace belga::trace
