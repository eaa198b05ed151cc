#include "bounds/interleave.hpp"

namespace belga::bounds {

// Which way a search turns cannot be predicted, so the loop is arithmetic and does not branch on
// it.
void Interleave::search(std::uint64_t key) {
  constexpr unsigned left = 1;
  constexpr unsigned right = 2;
  std::uint64_t changes = 0;
  for (std::uint64_t before = 0, size = keys_; size != 0;) {
    const std::uint64_t up_to_node = (size + 1) / 2;
    const std::uint64_t node = before + up_to_node;
    const std::uint64_t goes_right = key > node ? 1 : 0;
    const unsigned side = left + goes_right;
    changes += (preferred_[node] | side) == (left | right) ? 1 : 0;
    preferred_[node] = side;
    if (key == node) break;
    before += up_to_node & (0 - goes_right);
    size = (size - 1 + goes_right) / 2;
  }
  changes_ += changes;
}

}  // namespace belga::bounds
