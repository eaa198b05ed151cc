// Bytes and numbers as the command spells them. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "belga/export.h"

namespace belga::text {

// Valid UTF-8 stays. The escapes are \t, \n, \r, \\ and, for other control bytes, invalid UTF-8 and
// a leading byte-order mark, \xHH.
BELGA_API void append_escaped(std::string& out, std::string_view bytes);
// False if a backslash starts none of the escapes.
[[nodiscard]] BELGA_API bool unescape(std::string_view text, std::string& bytes);
// For a message: on one line and unable to steer a terminal, but with backslashes left readable.
BELGA_API std::string printable(std::string_view bytes);
// A field of a results CSV: escaped, quoted, and never a formula to a spreadsheet.
BELGA_API void append_csv_field(std::string& out, std::string_view bytes);

// These throw a belga::Error for anything but "4e6", "0.5" and "1.5GiB" or the like.
BELGA_API std::uint64_t parse_count(std::string_view text);
BELGA_API double parse_fraction(std::string_view text);
BELGA_API std::uint64_t parse_size(std::string_view text);

}  // namespace belga::text
