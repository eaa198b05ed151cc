// Where the layout of a data file was guessed, and a wrong guess would change the records.
#include "trace/escape.hpp"
#include "trace/table/layout.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

std::string line_name(std::uint64_t line) { return "line " + std::to_string(line); }

bool may_be_a_header(const std::vector<HeadRow>& rows) {
  const auto is_name = [](const std::string& cell) {
    return is_known_name(cell) || is_one_of(plain_name(cell), {"name", "code", "label", "title"});
  };
  return std::ranges::any_of(rows[0].cells, is_name) || numbers_below(rows, 0);
}

}  // namespace

void warn_of_guessed_header(Input& input, const Layout& layout, const ReadOptions& options) {
  if (layout.first_title_line != 0) {
    input.warn("the rows above the header, from " + line_name(layout.first_title_line) +
               ", are dropped as a title; --skip-lines drops them without this warning, and " +
               "--no-header keeps them");
  }
  if (options.header) return;
  if (layout.header && !layout.header_by_name) {
    input.warn(line_name(layout.header->line) + " is taken as a header, since numbers stand " +
               "below it; pass --header, or --no-header if it is a record");
  } else if (!layout.header && may_be_a_header(layout.rows)) {
    input.warn(line_name(layout.rows[0].line) + " is read as a record, but looks like a header; " +
               "pass --header, or --no-header if it is a record");
  }
}

bool warn_of_spaces(Input& input, const Rows& rows, std::size_t column) {
  const Field& field = rows.fields()[column];
  const bool keeps = !field.quoted && trim(field.text).size() != field.text.size();
  if (!field.lost_spaces && !keeps) return false;
  input.warn("spaces around fields are " + std::string(keeps ? "kept" : "dropped") + ", first on " +
             line_name(input.line()) + " around " + excerpt(field.text) +
             "; --trim drops them and --no-trim keeps them");
  return true;
}

}  // namespace belga::trace
