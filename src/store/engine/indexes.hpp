#pragma once

#include "store/tree/tree.hpp"

namespace belga::store {

// The part of the budget that the index keeps for itself, outside the pool.
std::size_t index_memory_bytes(const Options& options);

std::unique_ptr<Tree> make_index(Index index, Writer& writer, std::size_t memory_bytes);

}  // namespace belga::store
