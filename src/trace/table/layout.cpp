#include "trace/table/layout.hpp"

#include <map>

#include "trace/escape.hpp"
#include "trace/request.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::size_t most_head_rows = 200;

struct Head {
  std::vector<HeadRow> rows;
  std::optional<HeadRow> opening_comment;  // The last one above all rows, without its '#'.
};

// False at the end. A row that cannot be split means a wrong delimiter, a head that ends inside
// quotes, or a bad line that reading will report or skip.
bool next_head_row(Rows& rows, const Dialect& dialect) {
  for (;;) {
    try {
      return rows.next();
    } catch (const BadLine&) {
      if (!dialect.one_line_rows) return false;
    }
  }
}

Head read_head(Input& input, const Dialect& dialect) {
  Input copy = Input::of_bytes(std::string(head_text(input)));
  copy.set_line(input.line());
  Rows rows(copy, dialect);
  Head head;
  while (head.rows.size() < most_head_rows && next_head_row(rows, dialect)) {
    HeadRow row{{}, {}, rows.width(), copy.line(), rows.last_line()};
    for (const Field& field : rows.fields()) {
      row.cells.emplace_back(field.text);
      row.quoted.push_back(field.quoted);
    }
    if (!rows.is_comment()) {
      head.rows.push_back(std::move(row));
    } else if (head.rows.empty()) {
      row.cells[0].erase(0, 1);
      if (row.cells[0].empty() && dialect.delimiter == ' ') {
        row.cells.erase(row.cells.begin());
        row.quoted.pop_back();
        --row.width;
      }
      head.opening_comment = std::move(row);
    }
  }
  return head;
}

// The commonest width of the rows that have the delimiter; the wider of two as common.
std::size_t usual_width(const std::vector<HeadRow>& rows) {
  std::map<std::size_t, std::size_t> counts;
  for (const HeadRow& row : rows) {
    if (row.cells.size() > 1) ++counts[row.width];
  }
  std::pair<std::size_t, std::size_t> best{0, 1};
  for (const auto& [width, count] : counts) best = std::max(best, {count, width});
  return best.second;
}

template <typename Test>
bool any_cell(const HeadRow& row, Test test) {
  return std::any_of(row.cells.begin(), row.cells.end(), test);
}

bool is_number_cell(const std::string& cell) { return parse_real(cell).has_value(); }

bool shows_data(const HeadRow& row, Content content) {
  if (any_cell(row, is_number_cell)) return true;
  const auto is_address = [](const std::string& cell) { return cell.starts_with("0x"); };
  return content == Content::requests && row.width > 1 &&
         (parse_op_word(row.cells[0]) || any_cell(row, is_address));
}

bool has_key_name(const HeadRow& row, const ReadOptions& options) {
  const std::string asked = plain_name(options.key_column);
  const std::string last_part = plain_name(split(options.key_column, ',').back());
  return any_cell(row, [&](const std::string& cell) {
    return names_a_key(cell) || (!asked.empty() && is_one_of(plain_name(cell), {asked, last_part}));
  });
}

// Rows above a header are dropped, so they must look like no data: stand apart from it, be narrower
// than it, or be a phrase above a single column or a word above one of numbers.
bool only_titles_above(const std::vector<HeadRow>& rows, std::size_t at) {
  const bool numbers = numbers_below(rows, at);
  if (at == 0) return true;
  const bool apart = rows[at - 1].last_line + 1 < rows[at].line;
  return std::all_of(rows.begin(), rows.begin() + at, [&](const HeadRow& row) {
    if (row.width < rows[at].width) return true;
    if (row.width != 1) return apart && !(rows[at].width > 2 && row.width == rows[at].width);
    return !is_number_cell(row.cells[0]) && (apart || numbers || contains(trim(row.cells[0]), " "));
  });
}

std::optional<std::size_t> find_header(Layout& layout, Content content,
                                       const ReadOptions& options) {
  const std::vector<HeadRow>& rows = layout.rows;
  std::optional<std::size_t> first_full;
  for (std::size_t at = 0; at < std::min<std::size_t>(rows.size(), most_title_rows); ++at) {
    if (rows[at].width < layout.width &&
        (at != 0 || !has_key_name(rows[at], options) || rows[at].cells.size() == 1)) {
      continue;
    }
    if (!first_full) first_full = at;
    if (!shows_data(rows[at], content) && has_key_name(rows[at], options) &&
        only_titles_above(rows, at)) {
      layout.header_by_name = true;
      return at;
    }
  }
  if (!first_full || options.header) return first_full;
  const HeadRow& first = rows[*first_full];
  if (shows_data(first, content)) return std::nullopt;
  layout.header_by_name = any_cell(first, is_known_name);
  if (layout.header_by_name || numbers_below(rows, *first_full)) return first_full;
  const auto is_hint = [](const std::string& cell) { return hint_of(cell) != Hint::none; };
  if (content == Content::requests && first.width > 1 && share_of(first.cells, is_hint) > 0.5 &&
      !any_cell(first, parse_op_word)) {
    layout.header_by_name = true;
    return first_full;
  }
  layout.header_in_doubt = content == Content::records || !any_cell(first, parse_op_word);
  return std::nullopt;
}

// Spaces are part of a key or value unless the whole file is written with them.
void find_padding(Layout& layout) {
  const auto starts_padded = [](const HeadRow& row) {
    bool padded = false;
    for (std::size_t at = 1; at < row.width; ++at) {
      if (!row.quoted[at] && !row.cells[at].starts_with(' ')) return false;
      padded |= !row.quoted[at];
    }
    return padded;
  };
  const auto ends_padded = [](const HeadRow& row) {
    return row.cells.front().ends_with(' ') || row.cells.back().ends_with(' ') || row.quoted.back();
  };
  const std::vector<HeadRow>& rows = layout.rows;
  layout.dialect.trim_start =
      layout.header ? starts_padded(*layout.header)
                    : rows.size() > 1 && std::all_of(rows.begin(), rows.end(), starts_padded);
  layout.dialect.trim_end = layout.header && !layout.header->quoted.back() &&
                            ends_padded(*layout.header) &&
                            std::all_of(rows.begin(), rows.end(), ends_padded);
}

Layout layout_with(char delimiter, Input& input, Content content, const ReadOptions& options) {
  Layout layout;
  layout.dialect = {delimiter, content == Content::requests && options.comments};
  layout.dialect.keeps_spaces = options.trim == false;
  layout.dialect.one_line_rows = options.skip_bad_lines;
  Head head = read_head(input, layout.dialect);
  layout.rows = std::move(head.rows);
  if (!layout.rows.empty() && lower_case(layout.rows[0].cells[0]).starts_with("sep=")) {
    layout.rows.erase(layout.rows.begin());
  }
  const auto split = std::count_if(layout.rows.begin(), layout.rows.end(),
                                   [](const HeadRow& row) { return row.cells.size() > 1; });
  layout.delimited = 2 * static_cast<std::size_t>(split) > layout.rows.size();
  layout.width = usual_width(layout.rows);
  if (options.header != false) {
    if (const std::optional<std::size_t> at = find_header(layout, content, options)) {
      layout.header = layout.rows[*at];
      if (*at != 0) layout.first_title_line = layout.rows[0].line;
      layout.rows.erase(layout.rows.begin(), layout.rows.begin() + *at + 1);
    } else if (head.opening_comment && head.opening_comment->width == layout.width &&
               layout.width > 1 && has_key_name(*head.opening_comment, options)) {
      layout.header = std::move(head.opening_comment);
      layout.header_by_name = true;
      layout.header_in_doubt = false;
    }
  }
  if (layout.header && layout.header->cells.size() > 1 && layout.header_by_name) {
    layout.delimited |= layout.rows.empty() || layout.rows[0].cells.size() > 1;
  }
  find_padding(layout);
  if (options.trim) layout.dialect.trim_start = layout.dialect.trim_end = *options.trim;
  return layout;
}

// A header that names columns says most, then rows of one width. Spaces also stand inside keys,
// so they are the delimiter only under such a header, between numbers, or in a trace's rows of
// fields.
std::size_t evidence_for(const Layout& layout, bool may_be_fields) {
  if (!layout.delimited) return 0;
  const std::vector<HeadRow>& rows = layout.rows;
  const auto regular = static_cast<std::size_t>(std::count_if(
      rows.begin(), rows.end(), [&](const HeadRow& row) { return row.width == layout.width; }));
  if (layout.dialect.delimiter != ' ') {
    return 2 + regular + (layout.header_by_name ? most_head_rows : 0);
  }
  const bool numbers = rows.size() > 1 && regular == rows.size() &&
                       std::all_of(rows[0].cells.begin(), rows[0].cells.end(), is_number_cell);
  const bool fields =
      may_be_fields && rows.size() > 1 && 4 * regular >= 3 * rows.size() &&
      rows[0].width == layout.width &&
      (layout.width > 2 ? any_cell(rows[0], is_number_cell) : any_cell(rows[0], parse_op_cell));
  return layout.header_by_name || numbers || fields ? 1 : 0;
}

// Excel's first line "sep=;".
std::optional<char> declared_delimiter(Input& input) {
  const std::string start = lower_case(input.peek(6));
  if (start.size() == 6 && start.starts_with("sep=") && (start[5] == '\n' || start[5] == '\r')) {
    return start[4];
  }
  return std::nullopt;
}

}  // namespace

Layout find_layout(Input& input, Content content, const ReadOptions& options) {
  const std::optional<char> declared = declared_delimiter(input);
  if (options.delimiter || declared) {
    return layout_with(options.delimiter ? *options.delimiter : *declared, input, content, options);
  }
  // These options are how a single column of phrases is asked for.
  const bool wants_lines = options.header && is_one_of(options.key_column, {"", "1"});
  const bool may_be_fields = content == Content::requests && !wants_lines;
  Layout best;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    Layout layout = layout_with(delimiter, input, content, options);
    if (evidence_for(layout, may_be_fields) > evidence_for(best, may_be_fields))
      best = std::move(layout);
  }
  // No line holds a line break, so with that delimiter every row is one field.
  return best.delimited ? best : layout_with('\n', input, content, options);
}

bool numbers_below(const std::vector<HeadRow>& rows, std::size_t at) {
  for (std::size_t column = 0; column < rows[at].width && at + 1 < rows.size(); ++column) {
    const auto number = [&](const HeadRow& row) {
      return column < row.cells.size() && is_number_cell(row.cells[column]);
    };
    if (!number(rows[at]) && std::all_of(rows.begin() + at + 1, rows.end(), number)) return true;
  }
  return false;
}

std::string delimiter_name(char delimiter) {
  if (delimiter == '\n') return "one column";
  return "delimiter " + excerpt({&delimiter, 1});
}

}  // namespace belga::trace
