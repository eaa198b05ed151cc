// How any bytes become one line of text. belga/text.hpp has the escapes.
#pragma once

#include <string>
#include <string_view>

#include "belga/text.hpp"

namespace belga::trace {

using text::append_csv_field;
using text::append_escaped;
using text::printable;
using text::unescape;

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view bytes);

std::string escaped(std::string_view bytes);

void append_hex(std::string& out, char byte);
int hex_byte(std::string_view text);  // The value of the first two characters, or -1.

// False unless the text is all pairs of hexadecimal digits.
[[nodiscard]] bool decode_hex(std::string_view text, std::string& bytes);
std::string percent_decoded(std::string_view text);  // A '%' that starts no %HH stays.

std::string excerpt(std::string_view bytes);  // Printable, in quotes and cut short.

}  // namespace belga::trace
