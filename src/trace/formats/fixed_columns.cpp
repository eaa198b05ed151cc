// Twitter's cache traces and the MSR Cambridge block traces: CSV with fixed columns, time first.
#include <limits>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::size_t fixed_width = 7;

// Counted from the right, because a key may hold commas.
namespace twitter {
enum : std::size_t { ttl = 1, op, client, value_size, key_size };
}
namespace msr {
enum : std::size_t { time, host, disk, op, offset, size };
}

class FixedColumnReader : public Reader {
 public:
  FixedColumnReader(Input& input, const ReadOptions& options)
      : input_(input),
        sizes_(options.sizes),
        dialect_{find_layout(input, Content::requests, options).dialect.delimiter, true, true,
                 true},
        rows_(input, dialect_) {}

  bool next(Request& request) final {
    do {
      if (!rows_.next()) return false;
    } while (rows_.is_comment() || is_title_or_header());
    request = {};
    read_row(std::span(rows_.fields()).first(rows_.width()), request);
    return true;
  }

 protected:
  virtual void read_row(std::span<const Field> fields, Request& request) = 0;

  [[noreturn]] void fail_width(std::size_t width, const std::string& columns) const {
    input_.fail("the row has " + count_of(width, "field") + "; expected 7: " + columns);
  }

  Input& input_;
  bool sizes_;
  Dialect dialect_;
  std::string key_;

 private:
  bool is_title_or_header() {
    constexpr int most_lines_above = 32;
    if (started_) return false;
    const std::vector<Field>& fields = rows_.fields();
    started_ = parse_real(fields.front().text) ||
               (rows_.width() >= fixed_width && parse_real(fields[rows_.width() - 1].text));
    if (started_) return false;
    if (++lines_above_ > most_lines_above) input_.fail("no row so far starts with a time");
    input_.note("lines above the first row skipped");
    return true;
  }

  Rows rows_;
  bool started_ = false;
  int lines_above_ = 0;
};

class TwitterReader : public FixedColumnReader {
  using FixedColumnReader::FixedColumnReader;

  void read_row(std::span<const Field> fields, Request& request) override {
    const std::size_t width = fields.size();
    if (width < fixed_width) {
      fail_width(width, "time, key, key size, value size, client, operation, TTL");
    }
    request.op = op_field(input_, fields[width - twitter::op].text);
    request.text = fields[1].text;
    if (width > fixed_width) {
      key_ = request.text;
      for (const Field& part : fields.subspan(2, width - fixed_width)) {
        (key_ += dialect_.delimiter) += part.text;
      }
      request.text = key_;
    }
    if (request.text.empty()) input_.fail("the key is missing");
    if (sizes_) {
      request.value_bytes = amount_field(input_, fields[width - twitter::value_size].text, "size");
    }
  }
};

class MsrReader : public FixedColumnReader {
  using FixedColumnReader::FixedColumnReader;

  // The offset is padded, so that keys sort in the order of the disk.
  void read_row(std::span<const Field> fields, Request& request) override {
    if (fields.size() != fixed_width) {
      fail_width(fields.size(), "time, host, disk, Read or Write, offset, size, latency");
    }
    request.op = op_field(input_, fields[msr::op].text);
    key_ = fields[msr::host].text;
    append_number(fields[msr::disk].text, "disk", 1);
    append_number(fields[msr::offset].text, "offset",
                  std::numeric_limits<std::uint64_t>::digits10 + 1);
    request.text = key_;
    if (sizes_) request.value_bytes = amount_field(input_, fields[msr::size].text, "size");
  }

  void append_number(std::string_view text, const char* what, std::size_t width) {
    std::string respelled;
    if (!parse_unsigned(text) || (text.size() > 1 && text[0] == '0')) {
      // A spreadsheet's 1.18554E+10 is a whole number, but no longer the one that was there.
      if (text.find_first_of("eE") != std::string_view::npos && parse_real(text)) {
        input_.fail(std::string("the ") + what + " " + excerpt(text) +
                    " has an exponent and may have lost digits; export it in full");
      }
      text = respelled = std::to_string(amount_field(input_, text, what));
    }
    key_ += ':';
    if (text.size() < width) key_.append(width - text.size(), '0');
    key_ += text;
  }
};

// A header that names a key column makes it an ordinary table.
template <typename Test>
bool most_rows(const Layout& layout, Test test) {
  const auto names_key = [](const std::string& cell) { return plain_name(cell) == "key"; };
  if (layout.header &&
      std::any_of(layout.header->cells.begin(), layout.header->cells.end(), names_key)) {
    return false;
  }
  const auto matches = std::count_if(layout.rows.begin(), layout.rows.end(), [&](const auto& row) {
    return row.width >= fixed_width && parse_real(row.cells[0]) && test(row);
  });
  return matches > 0 && 2 * static_cast<std::size_t>(matches) >= layout.rows.size();
}

}  // namespace

std::unique_ptr<Reader> read_twitter(Input& input, const ReadOptions& options) {
  return std::make_unique<TwitterReader>(input, options);
}

std::unique_ptr<Reader> read_msr(Input& input, const ReadOptions& options) {
  return std::make_unique<MsrReader>(input, options);
}

bool looks_like_twitter(const Layout& layout) {
  if (layout.header && layout.header->width > 1 &&
      !contains(plain_name(layout.header->cells[1]), "key")) {
    return false;
  }
  return most_rows(layout, [](const HeadRow& row) {
    const auto cell = [&](std::size_t from_right) { return row.cells[row.width - from_right]; };
    return parse_op_word(cell(twitter::op)) && parse_real(cell(twitter::ttl)) &&
           parse_real(cell(twitter::value_size)) && parse_real(cell(twitter::key_size));
  });
}

bool looks_like_msr(const Layout& layout) {
  return most_rows(layout, [](const HeadRow& row) {
    return row.width == fixed_width &&
           is_one_of(plain_name(row.cells[msr::op]), {"read", "write"}) &&
           parse_real(row.cells[msr::disk]) && parse_real(row.cells[msr::offset]) &&
           parse_real(row.cells[msr::size]);
  });
}

}  // namespace belga::trace
