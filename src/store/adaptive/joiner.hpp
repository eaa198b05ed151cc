#pragma once

#include "store/adaptive/lowerer.hpp"

namespace belga::store {

// The sweep that looks for twigs to join. It goes on from one draft to the next.
struct JoinSweep {
  std::string hand;
  std::uint32_t crowded_lifts = 0;
  std::uint32_t steps_without_join = 0;
};

// Joins twigs, to pay for a split or to get back within their share of the pool.
class Joiner {
 public:
  Joiner(const TwigWork& work, Lowerer& lowerer, JoinSweep& sweep)
      : work_(work), lowerer_(lowerer), sweep_(sweep) {}

  // Splits the key's crowded twig, in which things stay for so many ticks, if two others can be
  // joined to pay for it.
  void relieve(std::string_view key, int stay);
  // A bounded step towards the limit, if there are more inner pages than that.
  void shrink();

 private:
  bool join_at_hand(int least_age);
  std::string next_twig(const Branch& twig, std::string_view key) const;

  const TwigWork& work_;
  Lowerer& lowerer_;
  JoinSweep& sweep_;
};

}  // namespace belga::store
