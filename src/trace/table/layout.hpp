#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/table/columns.hpp"
#include "trace/table/rows.hpp"

namespace belga::trace {

struct HeadRow {
  std::vector<std::string> cells;
  std::vector<bool> quoted;
  std::size_t width = 0;  // Without the empty cells at the end.
  std::uint64_t line = 0;
};

// The shape of delimited text, as its first rows show it.
struct Layout {
  Dialect dialect;
  bool delimited = false;  // False for a single column.
  std::size_t width = 0;   // Of most rows.
  std::optional<HeadRow> header;
  bool header_by_name = false;   // Otherwise it was told from the numbers below it, or asked for.
  bool header_in_doubt = false;  // The first row could be names or data.
  std::vector<HeadRow> rows;     // Below the header, without comments.
};

// Consumes nothing and does not fail, so that format detection can ask.
Layout find_layout(Input& input, Content content, const ReadOptions& options);

std::string delimiter_name(char delimiter);

}  // namespace belga::trace
