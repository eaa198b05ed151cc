// A write batch as it is kept in memory and in the log: a run of changes. Each is a kind (u8) and
// its strings, and a string is its length (LEB128) and its bytes.
#pragma once

#include <string>

#include "belga/db.hpp"

namespace belga::store {

struct Change {
  enum class Kind : std::uint8_t {
    put,          // Key, value.
    erase,        // Key.
    erase_range,  // From, to.
    erase_from,   // From.
  };
  Kind kind;
  std::string_view key;
  std::string_view value = {};
};

void check_record_limits(std::string_view key, std::string_view value);

void append_change(std::string& batch, const Change& change);
// Removes the first change from `batch`. Throws if it is malformed.
Change take_change(std::string_view& batch);

}  // namespace belga::store
