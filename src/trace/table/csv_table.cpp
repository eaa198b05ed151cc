#include "trace/escape.hpp"
#include "trace/table/layout.hpp"
#include "trace/table/table.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

std::vector<Column> columns_of(const Layout& layout) {
  std::size_t width = layout.header ? layout.header->width : layout.width;
  // Without a header, the last column may be there and empty in most rows.
  for (const HeadRow& row : layout.rows) {
    if (!layout.header && row.cells.size() == layout.rows[0].cells.size()) {
      width = std::max(width, row.width);
    }
  }
  std::vector<Column> columns(width);
  for (std::size_t at = 0; at < width; ++at) {
    if (layout.header) columns[at].name = layout.header->cells[at];
    for (const HeadRow& row : layout.rows) {
      if (at < row.width) columns[at].samples.push_back(row.cells[at]);
    }
  }
  return columns;
}

class CsvTable : public Table {
 public:
  CsvTable(Input& input, Content content, const ReadOptions& options, const LineRules& rules)
      : input_(input),
        content_(content),
        layout_(find_layout(input, content, options)),
        rows_(input, layout_.dialect, rules) {
    const std::vector<Column> columns = columns_of(layout_);
    width_ = columns.size();
    describe();
    if (!layout_.header && layout_.rows.empty()) return;
    check_first_row();
    chosen_ = choose_columns(columns, content, options, input);
    key_at_ = *chosen_.of(Role::key);
    const std::vector<std::string>& first = columns[0].samples;
    free_text_first_ =
        chosen_.of(Role::op) != 0U && !std::all_of(first.begin(), first.end(), parse_real);
    first_line_ = layout_.header ? layout_.header->line + 1 : layout_.rows[0].line;
  }

  bool next(Cells& cells) override {
    do {
      if (!rows_.next()) return false;
    } while (input_.line() < first_line_ || skips_comment() || skips_repeated_header());
    const std::vector<Field>& fields = rows_.fields();
    check_row(fields);
    for (std::size_t role = 0; role < role_count; ++role) {
      const std::optional<std::size_t>& at = chosen_[role];
      if (at && *at < fields.size()) {
        cells[role].emplace(fields[*at].text.data(), fields[*at].text.size());
      } else {
        cells[role].reset();
      }
    }
    return true;
  }

 private:
  void describe() const {
    input_.note(delimiter_name(layout_.dialect.delimiter));
    input_.note(layout_.header ? "header on line " + std::to_string(layout_.header->line)
                               : "no header");
    if (layout_.dialect.trim_start || layout_.dialect.trim_end) {
      input_.note("spaces around fields taken as padding");
    }
  }

  void check_first_row() const {
    if (layout_.header) return;
    const HeadRow& first = layout_.rows[0];
    const bool title = first.cells.size() < layout_.width && first.width == 1;
    if (!title && !layout_.header_in_doubt) return;
    input_.set_line(first.line);
    input_.fail(title ? excerpt(first.cells[0]) + " is no row; pass --skip-lines to drop a title"
                      : "cannot tell whether the row that starts " + excerpt(first.cells[0]) +
                            " is a header; pass --header or --no-header" +
                            (content_ == Content::requests
                                 ? ", or --format text if each line is one key"
                                 : ""));
  }

  bool skips_comment() const {
    if (!rows_.is_comment()) return false;
    const std::string_view start = rows_.fields()[0].text;
    if (free_text_first_ && rows_.width() == width_ && start.size() > 1 && start[1] != ' ') {
      input_.fail(excerpt(start) +
                  " could be data or a comment; pass --no-comments, or start comments with '# '");
    }
    input_.note("comments skipped");
    return true;
  }

  // Files that were joined with cat have a header each.
  bool skips_repeated_header() const {
    if (!layout_.header || rows_.fields().size() < width_ || width_ < 2) return false;
    for (std::size_t at = 0; at < width_; ++at) {
      const Field& field = rows_.fields()[at];
      if (field.quoted != layout_.header->quoted[at]) return false;
      if (trim(field.text) != trim(layout_.header->cells[at])) return false;
    }
    if (content_ == Content::records) {
      input_.fail("this row repeats the header; remove it, or quote it if it is a record");
    }
    input_.note("repeated headers skipped");
    return true;
  }

  void check_row(const std::vector<Field>& fields) const {
    if (!chosen_.of(Role::key)) {
      input_.fail("the first 64 KiB hold no whole row to tell the columns from; add a header");
    }
    const auto lacks = [&](Role role) { return chosen_.of(role).value_or(0) >= fields.size(); };
    const bool wide = fields.size() > width_ && rows_.width() > width_;
    if (wide || lacks(Role::key) || lacks(content_ == Content::records ? Role::value : Role::op)) {
      input_.fail("the row has " + count_of(wide ? rows_.width() : fields.size(), "field") +
                  " and the table has " + count_of(width_, "column") +
                  (wide ? "; quote a field that holds the delimiter" : ""));
    }
    const Field& key = fields[key_at_];
    if (key.text.empty() && (!key.quoted || content_ == Content::requests)) {
      input_.fail("the key is missing");
    }
  }

  Input& input_;
  Content content_;
  Layout layout_;
  Rows rows_;
  std::size_t width_ = 0;
  ByRole<std::size_t> chosen_{};
  std::size_t key_at_ = 0;
  bool free_text_first_ = false;
  std::uint64_t first_line_ = 0;
};

}  // namespace

std::unique_ptr<Table> open_csv_table(Input& input, Content content, const ReadOptions& options,
                                      const LineRules& rules) {
  return std::make_unique<CsvTable>(input, content, options, rules);
}

}  // namespace belga::trace
