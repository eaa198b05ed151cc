#include "trace/escape.hpp"

#include <charconv>

#include "trace/words.hpp"

namespace belga::trace {
namespace {

constexpr std::string_view escaped_bytes = "\t\n\r\\";
constexpr std::string_view escape_letters = "tnr\\";

unsigned byte_at(std::string_view bytes, std::size_t at) {
  return static_cast<unsigned char>(bytes[at]);
}

// The length of the character that starts `bytes`, or 0 if it is not well-formed UTF-8.
std::size_t character_bytes(std::string_view bytes) {
  const unsigned lead = byte_at(bytes, 0);
  if (lead < 0x80) return 1;
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < size) return 0;
  unsigned point = lead & (0x7FU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    if ((byte_at(bytes, i) & 0xC0) != 0x80) return 0;
    point = point << 6 | (byte_at(bytes, i) & 0x3F);
  }
  const bool overlong = (size == 3 && point < 0x800) || (size == 4 && point < 0x10000);
  const bool surrogate = point >= 0xD800 && point <= 0xDFFF;
  return overlong || surrogate || point > 0x10FFFF ? 0 : size;
}

void append_hex_escape(std::string& out, char byte) {
  out += "\\x";
  append_hex(out, byte);
}

// The length of the longest prefix that is printed as it is.
std::size_t plain_bytes(std::string_view bytes) {
  const auto special = [](std::uint64_t word) {
    return bytes_not_printable_ascii(word) | bytes_equal(word, '\\');
  };
  std::size_t at = 0;
  while ((at = find_byte(bytes, at, special)) < bytes.size()) {
    const std::size_t size = byte_at(bytes, at) < 0x80 ? 0 : character_bytes(bytes.substr(at));
    if (size == 0) break;
    at += size;
  }
  return at;
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  const auto not_ascii = [](std::uint64_t word) { return word & in_each_byte(0x80); };
  for (std::size_t at = 0; (at = find_byte(bytes, at, not_ascii)) < bytes.size();) {
    const std::size_t size = character_bytes(bytes.substr(at));
    if (size == 0) return false;
    at += size;
  }
  return true;
}

void append_hex(std::string& out, char byte) {
  constexpr std::string_view digits = "0123456789abcdef";
  out += digits[static_cast<unsigned char>(byte) >> 4];
  out += digits[byte & 0xF];
}

int hex_byte(std::string_view text) {
  unsigned value = 0;
  const char* const at = text.data();
  if (text.size() < 2 || std::from_chars(at, at + 2, value, 16).ptr != at + 2) return -1;
  return static_cast<int>(value);
}

bool decode_hex(std::string_view text, std::string& bytes) {
  bytes.resize(text.size() / 2);
  for (char& byte : bytes) {
    const int value = hex_byte(text);
    if (value < 0) return false;
    byte = static_cast<char>(value);
    text.remove_prefix(2);
  }
  return text.empty();
}

std::string percent_decoded(std::string_view text) {
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const int byte = text[at] == '%' ? hex_byte(text.substr(at + 1)) : -1;
    bytes += byte < 0 ? text[at] : static_cast<char>(byte);
    if (byte >= 0) at += 2;
  }
  return bytes;
}

std::string escaped(std::string_view bytes) {
  std::string text;
  append_escaped(text, bytes);
  return text;
}

std::string excerpt(std::string_view bytes) {
  constexpr std::size_t most_bytes = 60;
  return "'" + printable(bytes.substr(0, most_bytes)) + (bytes.size() > most_bytes ? "...'" : "'");
}

}  // namespace belga::trace

namespace belga::text {

using namespace trace;

void append_escaped(std::string& out, std::string_view bytes) {
  // Once its first byte is escaped, the rest of a byte-order mark is invalid and follows suit.
  std::size_t plain = bytes.starts_with(byte_order_mark) ? 0 : plain_bytes(bytes);
  for (;;) {
    out += bytes.substr(0, plain);
    if (plain == bytes.size()) return;
    if (const std::size_t at = escaped_bytes.find(bytes[plain]); at != std::string_view::npos) {
      out += '\\';
      out += escape_letters[at];
    } else {
      append_hex_escape(out, bytes[plain]);
    }
    bytes.remove_prefix(plain + 1);
    plain = plain_bytes(bytes);
  }
}

bool unescape(std::string_view text, std::string& bytes) {
  bytes.clear();
  for (;;) {
    const std::size_t backslash = text.find('\\');
    bytes += text.substr(0, backslash);
    if (backslash == std::string_view::npos) return true;
    text.remove_prefix(backslash + 1);
    if (text.empty()) return false;
    if (const std::size_t at = escape_letters.find(text[0]); at != std::string_view::npos) {
      bytes += escaped_bytes[at];
      text.remove_prefix(1);
    } else if (const int byte = hex_byte(text.substr(1)); text[0] == 'x' && byte >= 0) {
      bytes += static_cast<char>(byte);
      text.remove_prefix(3);
    } else {
      return false;
    }
  }
}

std::string printable(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const bool c1_control = bytes.size() > 1 && bytes[0] == '\xC2' && byte_at(bytes, 1) < 0xA0;
    // XML forbids U+FFFE and U+FFFF.
    const bool noncharacter =
        bytes.starts_with("\xEF\xBF\xBE") || bytes.starts_with("\xEF\xBF\xBF");
    const std::size_t size =
        c1_control || noncharacter ? 1 : std::max<std::size_t>(1, character_bytes(bytes));
    if (bytes[0] == '\\') {
      text += '\\';
    } else {
      append_escaped(text, bytes.substr(0, size));
    }
    bytes.remove_prefix(size);
  }
  return text;
}

void append_csv_field(std::string& out, std::string_view bytes) {
  std::string text;
  if (!bytes.empty() && std::string_view("=+-@ ").find(bytes[0]) != std::string_view::npos) {
    append_hex_escape(text, bytes[0]);
    bytes.remove_prefix(1);
  }
  append_escaped(text, bytes);
  const bool quote = text.find_first_of(",\";") != std::string::npos;
  if (quote) out += '"';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (quote) out += '"';
}

}  // namespace belga::text
