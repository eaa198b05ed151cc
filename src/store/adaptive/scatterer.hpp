#pragma once

#include "store/adaptive/lowerer.hpp"

namespace belga::store {

// Makes key leaves, and gathers them. Key leaves must be full to fit in the pool, so a stretch of
// them grows to the right, where there is one near the place that asks for it.
class Scatterer {
 public:
  struct Scattered {
    std::size_t leaves = 0;
    std::size_t records = 0;
  };

  Scatterer(const TwigWork& work, Lowerer& lowerer) : work_(work), lowerer_(lowerer) {}

  Scattered scatter_near(std::string_view key, std::size_t most_leaves);
  void gather(std::string_view key);

 private:
  Gap locate(Target target) const;
  std::string start_near(std::string_view key) const;
  std::size_t fetch_from(Gap gap, std::size_t most_leaves) const;
  Gap prepare(const std::string& key);

  TwigWork work_;
  Lowerer& lowerer_;
};

}  // namespace belga::store
