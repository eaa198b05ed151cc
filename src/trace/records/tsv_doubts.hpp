#pragma once

#include "trace/records/header_row.hpp"
#include "trace/records/records.hpp"

namespace belga::trace {

// Watches a tsv file for escapes, padding, quotes and a header that are probably not meant as they
// are read. A dump may hold any of them, so each is only noted until a line shows that the file is
// no dump. An option that is set leaves no doubt.
class TsvDoubts {
 public:
  TsvDoubts(Input& input, const ReadOptions& options, bool has_header);

  void see(const Record& written, const Record& read);
  void rule_out_a_dump(std::string_view because);  // `because` follows "line N".
  void finish();
  // A clause for a line without a tab, if a quote above it is not closed.
  std::string about_open_quote() const;

 private:
  struct Doubt {
    std::string note;
    std::string warning;
  };

  void see_early_row(const Record& written);
  void see_escapes(std::string_view written, std::string_view read);
  void see_padding(std::string_view written, std::size_t column);
  void see_quotes(std::string_view written);
  void judge_first_row();
  void suspect(Doubt doubt);
  std::string this_line() const { return "line " + std::to_string(input_.line()); }

  Input& input_;
  bool watches_escapes_;
  bool watches_padding_;
  bool watches_header_;
  bool watches_quotes_;

  std::string why_no_dump_;     // Empty while it could be one.
  std::vector<Doubt> waiting_;  // For that to show.
  std::uint64_t records_ = 0;
  std::string last_key_;
  bool has_escapes_ = false;
  std::size_t hex_checked_bytes_ = 0;
  std::string padding_warning_;
  std::array<std::uint64_t, 2> padded_{};  // Keys, and values.
  std::vector<Row> first_rows_;
  std::string first_line_;
  bool has_quotes_ = false;
  std::uint64_t open_quote_line_ = 0;
};

}  // namespace belga::trace
