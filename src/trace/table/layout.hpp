#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/table/columns.hpp"
#include "trace/table/rows.hpp"

namespace belga::trace {

inline constexpr int most_title_rows = 32;

struct HeadRow {
  std::vector<std::string> cells;
  std::vector<bool> quoted;
  std::size_t width = 0;  // Without the empty cells at the end.
  std::uint64_t line = 0;
  std::uint64_t last_line = 0;  // A later one, if a cell has a line break.
};

// The shape of delimited text, as its first rows show it.
struct Layout {
  Dialect dialect;
  bool delimited = false;  // False for a single column.
  std::size_t width = 0;   // Of most rows.
  std::optional<HeadRow> header;
  bool header_by_name = false;   // Otherwise it was told from the numbers below it, or asked for.
  bool header_in_doubt = false;  // The first row could be names or data.
  std::uint64_t first_title_line = 0;  // Of rows above the header, if there are any.
  std::vector<HeadRow> rows;           // Below the header, without comments.
};

// Consumes nothing and does not fail, so that format detection can ask.
Layout find_layout(Input& input, Content content, const ReadOptions& options);

std::string delimiter_name(char delimiter);
// Whether a cell of that row is no number, and has only numbers below it.
bool numbers_below(const std::vector<HeadRow>& rows, std::size_t at);

// For data files. The second is for a field of the current row, and says whether it warned.
void warn_of_guessed_header(Input& input, const Layout& layout, const ReadOptions& options);
bool warn_of_spaces(Input& input, const Rows& rows, std::size_t column);

}  // namespace belga::trace
