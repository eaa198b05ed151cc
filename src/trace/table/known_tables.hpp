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
// What operations mean under a header with all the columns of a known table, in any order.
std::string_view ops_implied_by(const HeadRow& header);
const KnownTable* known_table_named(std::string_view name);  // Or null.

}  // namespace belga::trace
