#include "trace/escape.hpp"
#include "trace/input/line_pattern.hpp"
#include "trace/table/known_tables.hpp"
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
      const bool is_stray = row.cells.size() == 1 && width > 1;
      if (at < row.width && !is_stray) columns[at].samples.push_back(row.cells[at]);
    }
  }
  return columns;
}

std::string advice_on_format(const Layout& layout) {
  for (const KnownTable& table : known_tables()) {
    if (layout.header || !table.fits_rows_of(layout)) continue;
    return "; or pass --format " + std::string(table.name) + " if the columns are " +
           std::string(table.columns) + (table.ops.empty() ? "" : " with ") +
           std::string(table.ops);
  }
  return "";
}

class CsvTable : public Table {
 public:
  CsvTable(Input& input, Content content, const ReadOptions& options, const LineRules& rules)
      : input_(input),
        content_(content),
        known_(known_table_named(options.format)),
        layout_(find_layout(input, content, options)),
        rows_(input, dialect(), rules),
        watches_spaces_(content == Content::records && !options.trim) {
    if (known_ == nullptr) input.note(delimiter_name(layout_.dialect.delimiter));
    if (layout_.header) {
      input.note("header on line " + std::to_string(layout_.header->line));
      first_line_ = layout_.header->line + 1;
    }
    if (known_ != nullptr) {
      take_known_columns(options);
    } else {
      find_columns(options);
    }
  }

  bool next(Cells& cells) override {
    do {
      if (!rows_.next()) return false;
    } while (input_.line() < first_line_ || skips_comment() || skips_repeated_header() ||
             skips_row_count());
    const std::vector<Field>& fields = rows_.fields();
    if (fields.size() != width_ || rows_.width() != width_) fit_row();
    const Field& key = fields[choice_.key.back()];
    if (key.text.empty() && (!key.quoted || content_ == Content::requests)) {
      input_.reject("the key is missing");
    }
    for (const auto& [role, at] : others_) {
      if (at < fields.size()) {
        cells.of(role).emplace(fields[at].text.data(), fields[at].text.size());
      } else {
        cells.of(role).reset();
      }
    }
    cells.of(Role::key) = key_.join(input_, [&](std::size_t at) { return fields[at].text; });
    if (choice_.takes_whole_row) cells.of(Role::value) = rows_.text();
    if (watches_spaces_) watch_spaces();
    return true;
  }

 private:
  Dialect dialect() const {
    Dialect dialect = layout_.dialect;
    if (known_ != nullptr) dialect.trim_start = dialect.trim_end = dialect.comments = true;
    return dialect;
  }

  void take_known_columns(ReadOptions options) {
    std::vector<Column> columns;
    for (const auto name : split(known_->columns, ',')) columns.push_back({std::string(name)});
    if (options.key_column.empty()) options.key_column = known_->key;
    use(columns, choose_columns(columns, content_, options, input_));
    choice_.implied_ops = known_->ops;
    skip_titles();
  }

  // Every known table starts with a number, and so no title does.
  void skip_titles() {
    const auto first = std::ranges::find_if(layout_.rows, [&](const HeadRow& row) {
      return parse_real(row.cells[0]) || (row.width >= width_ && parse_real(row.cells[width_ - 1]));
    });
    if (first == layout_.rows.end() || first - layout_.rows.begin() > most_title_rows) return;
    first_line_ = first->line;
    if (first != layout_.rows.begin()) input_.note("lines above the first row skipped");
  }

  void find_columns(ReadOptions options) {
    if (!layout_.header) input_.note("no header");
    if (layout_.dialect.trim_start || layout_.dialect.trim_end) {
      input_.note("spaces around fields taken as padding");
    }
    if (!layout_.header && layout_.rows.empty()) return;
    if (!layout_.header) check_first_row(options);
    if (content_ == Content::records) warn_of_guessed_header(input_, layout_, options);
    const std::vector<Column> columns = columns_of(layout_);
    const KnownHeader known = layout_.header && content_ == Content::requests
                                  ? known_header(*layout_.header)
                                  : KnownHeader{};
    const bool is_key_known = options.key_column.empty() && !known.key.empty();
    if (is_key_known) {
      options.key_column = known.key;
      if (options.op_column.empty()) options.op_column = known.op;
    }
    use(columns, choose_columns(columns, content_, options, input_, advice_on_format(layout_),
                                is_key_known));
    if (choice_.implied_ops.empty()) choice_.implied_ops = known.ops;
    const std::vector<std::string>& first = columns[0].samples;
    free_text_first_ =
        choice_.columns.of(Role::op) != 0U && !std::all_of(first.begin(), first.end(), parse_real);
    if (!layout_.header) first_line_ = layout_.rows[0].line;
  }

  void use(const std::vector<Column>& columns, ColumnChoice choice) {
    choice_ = std::move(choice);
    width_ = columns.size();
    const Role needed = content_ == Content::records ? Role::value : Role::op;
    least_fields_ = choice_.columns.of(needed).value_or(0) + 1;
    for (const std::size_t at : choice_.key) {
      key_.add_part(at, known_ != nullptr ? known_->holds(at) : JoinedKey::Holds::anything,
                    columns[at].name);
      least_fields_ = std::max(least_fields_, at + 1);
    }
    for (std::size_t role = 1; role < role_count; ++role) {
      if (const auto at = choice_.columns[role]) others_.emplace_back(static_cast<Role>(role), *at);
    }
  }

  void check_first_row(const ReadOptions& options) const {
    const HeadRow& first = layout_.rows[0];
    const bool title = first.cells.size() < layout_.width && first.width == 1;
    if (title ? options.skip_bad_lines : !layout_.header_in_doubt) return;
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
      input_.reject(excerpt(start) +
                    " could be data or a comment; pass --no-comments, or start comments with '# '");
    }
    input_.note("comments skipped");
    return true;
  }

  // Files that were joined with cat have a header each.
  bool skips_repeated_header() const {
    if (!layout_.header || width_ < 2) return false;
    if (rows_.fields().size() < width_ || layout_.header->width < width_) return false;
    for (std::size_t at = 0; at < width_; ++at) {
      const Field& field = rows_.fields()[at];
      if (field.quoted != layout_.header->quoted[at]) return false;
      if (trim(field.text) != trim(layout_.header->cells[at])) return false;
    }
    if (content_ == Content::records) {
      input_.reject("this row repeats the header; remove it, or quote it if it is a record");
    }
    input_.note("repeated headers skipped");
    return true;
  }

  // PostgreSQL's psql ends a table with it.
  bool skips_row_count() const {
    const Field& first = rows_.fields()[0];
    if (!layout_.header || !first.text.starts_with('(') || rows_.width() != 1 || first.quoted)
      return false;
    if (!line_matches("(%d rows)", first.text) && first.text != "(1 row)") return false;
    input_.note("the count of rows on line " + std::to_string(input_.line()) + " skipped");
    return true;
  }

  // For a row that has not just the table's columns.
  void fit_row() {
    if (choice_.key.empty()) {
      input_.fail("the first 64 KiB hold no whole row to tell the columns from; add a header");
    }
    const std::size_t fields = rows_.fields().size();
    const bool wide = rows_.width() > width_;
    if (known_ == nullptr) {
      if (!wide && fields >= least_fields_) return;
    } else if (wide && contains(known_->shape, "k")) {
      return rows_.merge(known_->shape.find('k'), rows_.width() - width_ + 1);
    } else if (wide ? known_->shape.ends_with('+') : rows_.width() == width_) {
      return;
    }
    input_.reject("the row has " +
                  count_of(wide || known_ != nullptr ? rows_.width() : fields, "field") +
                  " and the table has " + count_of(width_, "column") +
                  (known_ != nullptr ? ": " + std::string(known_->columns)
                   : wide            ? "; quote a field that holds the delimiter"
                                     : ""));
  }

  void watch_spaces() {
    const std::optional<std::size_t> value = choice_.columns.of(Role::value);
    watches_spaces_ = !warn_of_spaces(input_, rows_, choice_.key[0]) &&
                      !(value && warn_of_spaces(input_, rows_, *value));
  }

  Input& input_;
  Content content_;
  const KnownTable* known_;
  Layout layout_;
  Rows rows_;
  bool watches_spaces_;
  std::size_t width_ = 0;
  std::size_t least_fields_ = 0;
  JoinedKey key_;
  std::vector<std::pair<Role, std::size_t>> others_;
  bool free_text_first_ = false;
  std::uint64_t first_line_ = 0;
};

}  // namespace

std::unique_ptr<Table> open_csv_table(Input& input, Content content, const ReadOptions& options,
                                      const LineRules& rules) {
  return std::make_unique<CsvTable>(input, content, options, rules);
}

}  // namespace belga::trace
