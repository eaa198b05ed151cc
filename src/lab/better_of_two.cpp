#include "lab/better_of_two.hpp"

#include <algorithm>

#include "lab/access.hpp"
#include "trees/follower.hpp"

namespace belga::lab {

void BestSchedule::add(CostPair search) {
  const CostPair before = ending_in_;
  for (const std::size_t tree : {0, 1}) {
    ending_in_[tree] = std::min(before[tree], before[1 - tree] + prices_[tree]) + search[tree];
  }
}

std::uint64_t BestSchedule::cost() const { return std::min(ending_in_[0], ending_in_[1]); }

BetterOfTwo run_better_of_two(Key keys, std::size_t B, std::span<const Key> searches) {
  const Options options{.keys = keys, .B = B, .device = Device::memory};
  std::array simulated{Tree("belga", options), Tree("working-set", options)};
  storage::ScratchDisk disk(page_bytes_for("classic", B), options.frames);
  trees::Follower real({disk.pages(), static_cast<trees::Key>(keys), B});
  std::size_t leader = 0;
  const auto convert_to = [&](std::size_t tree) {
    const std::uint64_t before = real.model_cost();
    leader = tree;
    real.follow(Access::structure(simulated[tree]),
                tree == 0 ? model::Rules::paper : model::Rules::self_adjusting);
    return real.model_cost() - before;
  };

  BetterOfTwo result;
  convert_to(0);
  for (const std::size_t tree : {1, 0}) result.prices[tree] = convert_to(tree);
  const std::uint64_t at_start = real.model_cost();
  BestSchedule best(result.prices);
  std::uint64_t gain = 0;
  for (const Key key : searches) {
    if (gain >= result.prices[1 - leader]) {
      convert_to(1 - leader);
      ++result.conversions;
      gain = 0;
    }
    real.search(std::min(key, keys + 1));
    simulated[1 - leader].search(key);
    CostPair cost;
    for (const std::size_t tree : {0, 1}) {
      cost[tree] = simulated[tree].counters().model_cost - result.alone[tree];
      result.alone[tree] += cost[tree];
    }
    best.add(cost);
    gain = std::max(gain + cost[leader], cost[1 - leader]) - cost[1 - leader];
  }
  real.check();
  result.best_schedule = best.cost();
  result.online = real.model_cost() - at_start;
  return result;
}

}  // namespace belga::lab
