#pragma once

#include "store/engine/catalog.hpp"

namespace belga::store {

// What reading every live page found: the answer to both `stat` and `check`.
struct Inspection : Stats {
  std::uint64_t records_in_all_tables = 0;
  // One line for each piece of damage, up to a hundred. Empty for a sound store.
  std::vector<std::string> problems;
};

struct Inspected {
  Writer& writer;  // Its lock must be held.
  const Tree& tree;
  const KeySpace& keys;
  const Catalog& catalog;
  TableId table;
  std::optional<std::size_t> damaged_header;
  // Asked once the bitmaps are read. If a writer has replaced them, they are left out of account.
  std::function<bool()> are_bitmaps_current;
};

Inspection inspect(const Inspected& store);

std::string_view index_name(Index index);

}  // namespace belga::store
