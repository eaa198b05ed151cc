// Generated workloads over the keys 1..N.
//
//   Generator generator({.kind = "zipf", .keys = 4'000'000, .requests = 4'000'000});
//   for (std::uint64_t i = 0; i < 4'000'000; ++i) search(generator.next().key);
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "trace/random.hpp"

namespace belga::trace {

inline constexpr std::uint64_t max_generated_keys = std::uint64_t{1} << 48;

struct Workload {
  std::string kind = "uniform";
  std::uint64_t keys = 0;
  std::uint64_t requests = 0;  // Sets the length of a phase. A generator itself never ends.
  std::uint64_t seed = 1;
  double put_share = 0;         // The keys are the same whatever the share.
  double theta = 0.99;          // zipf, zipf-dense.
  std::uint64_t hot_keys = 0;   // hotset, shifting: 0 is N/40. working-set: 0 is sqrt(N).
  double hot_share = 0.95;      // hotset, shifting. The other requests are uniform.
  std::uint64_t phases = 4;     // shifting.
  std::uint64_t repeats = 100;  // repeat: requests per key. working-set: requests per new key.
  std::uint64_t step = 8;       // finger: the longest step.
};

struct WorkloadKind {
  std::string name;
  std::string summary;
};

std::vector<WorkloadKind> workload_kinds();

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
