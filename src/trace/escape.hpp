// How any bytes become one line of text. Valid UTF-8 stays; the escapes are \t, \n, \r, \\ and,
// for other control bytes, invalid UTF-8 and a leading byte-order mark, \xHH.
#pragma once

#include <string>
#include <string_view>

namespace belga::trace {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view bytes);

void append_escaped(std::string& out, std::string_view bytes);
std::string escaped(std::string_view bytes);
// False if a backslash starts none of the escapes.
[[nodiscard]] bool unescape(std::string_view text, std::string& bytes);

void append_hex(std::string& out, char byte);
int hex_byte(std::string_view text);  // The value of the first two characters, or -1.

// For a message: on one line and unable to steer a terminal, but with backslashes left readable.
std::string printable(std::string_view bytes);
std::string excerpt(std::string_view bytes);  // The same, in quotes and cut short.

// A field of a results CSV: escaped, quoted, and never a formula to a spreadsheet.
void append_csv_field(std::string& out, std::string_view bytes);

}  // namespace belga::trace
