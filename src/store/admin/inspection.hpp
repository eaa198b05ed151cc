#pragma once

#include "store/admin/engine.hpp"

namespace belga::store {

// What reading every live page found: the answer to both `stat` and `check`.
struct Inspection : Stats {
  std::uint64_t records_in_all_tables = 0;
  // One line for each piece of damage, up to a hundred. Empty for a sound store.
  std::vector<std::string> problems;
};

// With `apply`, the figures of the pages allow for the buffered writes too, as far as can be.
enum class Buffers { apply, leave };
Inspection inspect(Engine& engine, Buffers buffers = Buffers::apply, TableId table = TableId::main);
// It leaves the buffers, and reads even the pages that the pool or the kernel has.
Inspection inspect_file(Engine& engine);

std::string_view index_name(Index index);

}  // namespace belga::store
