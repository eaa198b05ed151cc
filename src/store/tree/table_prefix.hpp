// What stands before the keys of a named table: the escape, and then the table's id. KeySpace
// explains them.
#pragma once

#include <string_view>

namespace belga::store::table_prefix {

inline constexpr char escape_byte = '\xff';
// An id is one byte below these, or one of these and then that many more, high byte first.
inline constexpr unsigned two_more = 0xF0;
inline constexpr unsigned four_more = 0xF1;

// Whether the id has its top bit set. In a store from format 1 a plain key may look the same, so
// this is only a hint.
inline bool looks_expiring(std::string_view stored_key) {
  if (!stored_key.starts_with(escape_byte)) return false;
  const std::size_t id = stored_key.find_first_not_of(escape_byte);
  return id < stored_key.size() - 1 && static_cast<unsigned char>(stored_key[id]) == four_more &&
         (stored_key[id + 1] & 0x80) != 0;
}

}  // namespace belga::store::table_prefix
