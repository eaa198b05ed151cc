// The tables that public traces come in. Each is a header and options that the user need not give.
#pragma once

#include <span>
#include <string_view>

#include "trace/table/joined_key.hpp"
#include "trace/table/layout.hpp"

namespace belga::trace {

struct KnownTable {
  enum class Proof { rows, rows_without_header, header };

  std::string_view name;
  std::string_view columns;
  // A letter for each column. A final '+' allows further ones.
  //   n  a number          i  a whole number    d  likewise, not padded in a key
  //   b  whole sectors     f  0 or 1            u  microseconds since 1970
  //   s  rising seconds    o  an operation      r  R or W              w  Read or Write
  //   t  any text          h  likewise, not escaped in a key
  //   k  any text, even with the delimiter in it
  std::string_view shape;
  std::string_view key;
  std::string_view ops;
  Proof proof;

  JoinedKey::Holds holds(std::size_t column) const;
  bool fits_rows_of(const Layout& layout) const;
  bool is_proved_by(const Layout& layout) const;
};

std::span<const KnownTable> known_tables();
const KnownTable* known_table_named(std::string_view name);  // Or null.

// What a header implies if it has these columns, among any others and in any order.
struct KnownHeader {
  std::string_view columns = {};
  std::string_view key = {};  // These two are left to the usual rules if the key is empty.
  std::string_view op = {};
  std::string_view ops = {};
};

KnownHeader known_header(const HeadRow& header);  // It is empty if none fits.

}  // namespace belga::trace
