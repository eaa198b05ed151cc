#include <iconv.h>

#include <cerrno>

#include "trace/escape.hpp"
#include "trace/input/input.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class Transcoder : public Source {
 public:
  Transcoder(Input encoded, std::string encoding)
      : encoded_(std::move(encoded)),
        encoding_(std::move(encoding)),
        converter_(::iconv_open("UTF-8", encoding_.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
      encoded_.fail("unknown encoding " + excerpt(encoding_) + "; `iconv -l` lists the names");
    }
  }
  ~Transcoder() override { ::iconv_close(converter_); }
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;

  std::size_t read(std::span<char> into) override {
    while (at_ == text_.size()) {
      if (!convert_more()) return 0;
    }
    const std::size_t copied = text_.copy(into.data(), into.size(), at_);
    at_ += copied;
    return copied;
  }

  bool idle() override {
    return at_ == text_.size() && encoded_.buffered().empty() && encoded_.idle();
  }

 private:
  bool convert_more() {
    const bool last = (encoded_.buffered().empty() || split_character_) && !encoded_.fill();
    if (last && split_character_) fail("is truncated: it ends inside a character");
    const std::string_view bytes = encoded_.buffered();
    text_.resize(4 * bytes.size() + 64);
    char* from = const_cast<char*>(bytes.data());
    char* to = text_.data();
    std::size_t unread = bytes.size();
    std::size_t room = text_.size();
    // With no input, iconv hands over a letter that it held back in case an accent followed.
    const bool stopped = ::iconv(converter_, last ? nullptr : &from, &unread, &to, &room) ==
                         static_cast<std::size_t>(-1);
    const int cause = stopped ? errno : 0;
    text_.resize(text_.size() - room);
    at_ = 0;
    lines_ += std::count(text_.begin(), text_.end(), '\n');
    if (cause == EILSEQ) fail("holds an invalid character");
    split_character_ = cause == EINVAL;
    encoded_.consume(bytes.size() - unread);
    return !last || !text_.empty();
  }

  [[noreturn]] void fail(const std::string& cause) {
    encoded_.set_line(lines_ + 1);
    encoded_.fail("the " + printable(encoding_) + " text " + cause);
  }

  Input encoded_;
  std::string encoding_;
  iconv_t converter_;
  std::string text_;
  std::size_t at_ = 0;
  std::uint64_t lines_ = 0;
  bool split_character_ = false;
};

// Without a mark, UTF-16 shows as lines of ASCII letters that each stand beside a zero.
bool is_unmarked_utf16(std::string_view start, std::size_t low_byte) {
  std::size_t letters = 0;
  bool line_end = false;
  for (std::size_t at = 0; at + 1 < start.size(); at += 2) {
    const char low = start[at + low_byte];
    if (start[at + 1 - low_byte] != '\0') continue;
    const bool ends_line = low == '\n' || low == '\r';
    if (!ends_line && low != '\t' && static_cast<unsigned char>(low) < ' ') return false;
    line_end |= ends_line;
    ++letters;
  }
  return line_end && 2 * letters >= start.size() * 3 / 4;
}

std::string recognise_encoding(std::string_view start) {
  if (start.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return "UTF-32LE";
  if (start.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE") || is_unmarked_utf16(start, 0)) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF") || is_unmarked_utf16(start, 1)) return "UTF-16BE";
  return "";
}

}  // namespace

void decode_text(Input& input, const std::string& encoding) {
  if (encoding == "bytes") return;
  const std::string chosen = encoding.empty() ? recognise_encoding(input.peek(4096)) : encoding;
  if (!chosen.empty()) {
    input.note(printable(chosen));
    input.decode_with(
        [&](Input encoded) { return std::make_unique<Transcoder>(std::move(encoded), chosen); });
  }
  if (input.peek(byte_order_mark.size()) == byte_order_mark) input.consume(byte_order_mark.size());
}

}  // namespace belga::trace
