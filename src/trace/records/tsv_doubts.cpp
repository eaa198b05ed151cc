#include "trace/records/tsv_doubts.hpp"

#include <utility>

#include "trace/escape.hpp"
#include "trace/records/field_text.hpp"
#include "trace/text.hpp"

namespace belga::trace {

TsvDoubts::TsvDoubts(Input& input, const ReadOptions& options, bool has_header)
    : input_(input),
      watches_escapes_(!options.escapes),
      watches_padding_(!options.trim),
      watches_header_(!options.header && !has_header),
      watches_quotes_(options.format.empty()) {}

void TsvDoubts::see(const Record& written, const Record& read) {
  if (why_no_dump_.empty()) {
    if (records_ > 0 && read.key <= last_key_) rule_out_a_dump("is out of order");
    last_key_ = read.key;
  }
  ++records_;
  if (watches_escapes_) {
    if (written.key.size() != read.key.size()) see_escapes(written.key, read.key);
    if (written.value.size() != read.value.size()) see_escapes(written.value, read.value);
  }
  if (watches_padding_) {
    const auto is_padded = [](auto text) { return text.starts_with(' ') || text.ends_with(' '); };
    if (is_padded(written.key)) see_padding(written.key, 0);
    if (is_padded(written.value)) see_padding(written.value, 1);
  }
  if (watches_quotes_) {
    if (written.key.starts_with('"')) see_quotes(written.key);
    if (written.value.starts_with('"')) see_quotes(written.value);
  }
  if (watches_header_) see_early_row(written);
}

// A spreadsheet quotes a cell that has a quote, a comma or a line break, and doubles its quotes.
void TsvDoubts::see_quotes(std::string_view written) {
  std::size_t at = 1;
  while ((at = written.find('"', at)) < written.size() - 1 && written[at + 1] == '"') at += 2;
  if (at < written.size() - 1) return;
  if (at == std::string_view::npos) open_quote_line_ = input_.line();
  if (std::exchange(has_quotes_, true)) return;
  suspect({"quotes kept", "the quotes on " + this_line() + ", in " + excerpt(written) +
                              ", were kept; pass --format csv if they are a spreadsheet's quoting, "
                              "or --format tsv if they are meant"});
}

std::string TsvDoubts::about_open_quote() const {
  if (open_quote_line_ == 0) return "";
  return "; a quote opens on line " + std::to_string(open_quote_line_) +
         ", so pass --format csv if this is a spreadsheet's line break";
}

void TsvDoubts::see_early_row(const Record& written) {
  constexpr std::size_t most_rows = 200;
  constexpr std::size_t most_cell_bytes = 256;
  const auto cell = [](auto text) {
    return std::string(without_padding(text).substr(0, most_cell_bytes));
  };
  if (first_rows_.empty()) first_line_ = this_line();
  first_rows_.push_back({cell(written.key), cell(written.value)});
  if (first_rows_.size() == most_rows) judge_first_row();
}

void TsvDoubts::see_escapes(std::string_view written, std::string_view read) {
  if (!std::exchange(has_escapes_, true)) {
    suspect(
        {"escapes decoded", "the backslash on " + this_line() + ", in " + excerpt(written) +
                                ", was read as an escape; pass --no-escapes to keep backslashes "
                                "as they are, or --escapes if escapes are meant"});
  }
  // After this much hex that is just as a dump has it, escapes are plainly meant.
  constexpr std::size_t most_checked_bytes = 1 << 20;
  if (hex_checked_bytes_ >= most_checked_bytes || !contains(written, "\\x")) return;
  hex_checked_bytes_ += written.size();
  if (escaped(read) != written) rule_out_a_dump("has an escape that dump never writes");
}

void TsvDoubts::see_padding(std::string_view written, std::size_t column) {
  ++padded_[column];
  if (!padding_warning_.empty()) return;
  padding_warning_ = "the padding on " + this_line() + ", in " + excerpt(written) +
                     ", was kept; pass --trim to drop the spaces around keys and values, or "
                     "--no-trim if they are meant";
  suspect({"spaces around fields kept", padding_warning_});
}

void TsvDoubts::judge_first_row() {
  watches_header_ = false;
  if (!starts_with_names(first_rows_)) return;
  const std::string row =
      first_line_ + ", " + excerpt(first_rows_[0][0] + "\t" + first_rows_[0][1]);
  suspect({row + ", taken as a record (--header skips it)",
           row + ", looks like a header and was stored as a record; pass --header to skip it, or "
                 "--no-header if it is a record"});
}

void TsvDoubts::suspect(Doubt doubt) {
  if (!why_no_dump_.empty()) return input_.warn(doubt.warning + why_no_dump_);
  waiting_.push_back(std::move(doubt));
}

void TsvDoubts::rule_out_a_dump(std::string_view because) {
  if (!why_no_dump_.empty()) return;
  why_no_dump_ = " (this is no dump: " + this_line() + " " + std::string(because) + ")";
  for (Doubt& doubt : std::exchange(waiting_, {})) suspect(std::move(doubt));
}

void TsvDoubts::finish() {
  if (watches_header_) judge_first_row();
  if (!why_no_dump_.empty()) return;
  for (const Doubt& doubt : waiting_) input_.note(doubt.note);
  // A sorted table with aligned columns is likelier than a store of them.
  const std::uint64_t padded = std::max(padded_[0], padded_[1]);
  if (padded > 1 && 2 * padded >= records_) input_.warn(padding_warning_);
}

}  // namespace belga::trace
