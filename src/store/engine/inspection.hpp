#pragma once

#include <map>

#include "store/tree/tree.hpp"

namespace belga::store {

// What reading every live page found: the answer to both `stat` and `check`.
struct Inspection {
  Index index = Index::btree;
  std::uint32_t format_version = 0;
  std::size_t page_bytes = 0;
  std::uint64_t file_bytes = 0;
  std::uint64_t records = 0;
  std::uint64_t key_bytes = 0;
  std::uint64_t value_bytes = 0;
  std::uint64_t leaf_pages = 0;
  std::uint64_t upper_pages = 0;
  std::uint64_t overflow_pages = 0;
  std::uint64_t free_pages = 0;
  double leaf_fill = 0;  // From 0 to 1.
  // The index's own: height; lifted_records and dirty_lifted_records; preferred_paths,
  // reference_depth and page_fill.
  std::map<std::string, double> figures;
  // One line for each piece of damage, up to a hundred. Empty for a sound store.
  std::vector<std::string> problems;
};

// Needs the writer's lock.
Inspection inspect(Writer& writer, const Tree& tree, std::optional<std::size_t> damaged_header);

std::string_view index_name(Index index);

}  // namespace belga::store
