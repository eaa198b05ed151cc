#include "replay/lower_bound.hpp"

#include "bounds/funnel.hpp"
#include "bounds/interleave.hpp"

namespace belga::replayer {

BstBounds bst_bounds(const trace::Ranks& ranks, std::uint64_t uncounted,
                     const std::function<void()>& between_runs) {
  bounds::Interleave interleave(ranks.keys());
  bounds::Funnel funnel(ranks.keys());
  BstBounds before;
  std::uint64_t done = 0;
  ranks.play([&](std::span<const std::uint64_t> keys) {
    for (const std::uint64_t key : keys) {
      interleave.search(key);
      funnel.search(key);
      if (++done == uncounted) before = {done, interleave.value(), funnel.value()};
    }
    between_runs();
  });
  return {done - before.searches, interleave.value() - before.interleave,
          funnel.value() - before.funnel};
}

}  // namespace belga::replayer
