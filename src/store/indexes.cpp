#include "store/indexes.hpp"

#include "store/tree/inner_levels.hpp"

namespace belga::store {

std::size_t index_memory_bytes(const Options& /*options*/) { return 0; }

std::unique_ptr<Tree> make_index(Index /*index*/, Pager& pager, std::size_t /*memory_bytes*/) {
  static const InnerLevels inner_levels;
  return std::make_unique<Tree>(pager, inner_levels);
}

}  // namespace belga::store
