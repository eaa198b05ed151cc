#pragma once

#include <map>
#include <mutex>
#include <string>

#include "store/upkeep/allowance.hpp"

namespace belga::store {

class Engine;

// The figures of Db::metrics. Any thread may ask for them.
class Metrics {
 public:
  using Figures = std::map<std::string, double>;

  Figures of(Engine& engine);

 private:
  // These need upkeep's lock. While a long call has that, they stay as they were last seen.
  struct Levels {
    Allowance::Spending spent = {};
    std::uint64_t buffer_bytes = 0;
    std::uint64_t log_bytes = 0;
    std::uint64_t live_pages = 0;
    std::uint64_t free_pages = 0;
    std::uint64_t held_checkpoints = 0;
    std::uint64_t most_checkpoints_behind = 0;
  };

  static Levels levels_of(Engine& engine);
  Levels recent_levels(Engine& engine);

  std::mutex mutex_;
  Levels levels_;
};

}  // namespace belga::store
