// A write batch as it is kept in memory and in the log: a run of changes. Each is a kind (u8), the
// id of its table (LEB128) if the kind's top bit is set, and its strings. A string is its length
// (LEB128) and its bytes.
#pragma once

#include <string>

#include "belga/db.hpp"

namespace belga::store {

enum class TableId : std::uint32_t {
  main,
  catalog,
  stored = UINT32_MAX,  // This marks a change whose keys are as stored. No log has one.
};

// An id tells whether its table expires. So nobody has to look that up, and these tables lie
// together at the tree's end.
inline constexpr TableId first_expiring_table{std::uint32_t{1} << 31};
constexpr bool is_expiring(TableId table) { return table >= first_expiring_table; }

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
  TableId table = TableId::main;

  static Change erasing(const Range& range, TableId table) {
    if (!range.to) return {Kind::erase_from, range.from, {}, table};
    return {Kind::erase_range, range.from, *range.to, table};
  }
  bool is_of_one_key() const { return kind <= Kind::erase; }

  // Of the last two kinds.
  Range range() const {
    return {std::string(key),
            kind == Kind::erase_range ? std::optional<std::string>(value) : std::nullopt};
  }
};

[[noreturn]] void throw_too_long(const char* what, std::size_t bytes, std::size_t limit);
void check_record_limits(std::string_view key, std::string_view value);

void append_change(std::string& batch, const Change& change);
// Removes the first change from `batch`. Throws if it is malformed.
Change take_change(std::string_view& batch);

// Throws unless this could be a record of a log.
void require_loggable(std::string_view batch);

}  // namespace belga::store
