// Which column of a table, or field of a JSON object, means what.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "belga/read_options.hpp"
#include "trace/input/input.hpp"
#include "trace/table/names.hpp"

namespace belga::trace {

enum class Content { requests, records };

template <typename T>
struct ByRole : std::array<std::optional<T>, role_count> {
  std::optional<T>& of(Role role) { return (*this)[static_cast<std::size_t>(role)]; }
  const std::optional<T>& of(Role role) const { return (*this)[static_cast<std::size_t>(role)]; }
};

struct Column {
  // In JSON, a field that the first object lacks is late, and one within another is nested.
  enum class Rank { first, late, nested };

  std::string name;                       // Empty without a header.
  std::vector<std::string> samples = {};  // Its first cells.
  Rank rank = Rank::first;
  bool is_object = false;
  bool is_list = false;
};

struct ColumnChoice {
  std::vector<std::size_t> key;   // Its parts.
  ByRole<std::size_t> columns{};  // For the key, its last part.
  bool takes_whole_row = false;   // As the value of a record.
  std::string op_label;
  std::vector<std::string> op_samples;
  std::string_view implied_ops;  // An OpMap's entries, which the column's name or layout gives.

  bool uses(std::size_t column) const;
};

// The role that this name has beyond doubt, unless the options give that role to another.
std::optional<Role> role_by_name(std::string_view name, Content content,
                                 const ReadOptions& options);
std::string column_asked_for(Role role, const ReadOptions& options);
std::string column_label(const std::vector<Column>& columns, std::size_t at);

// Notes the choice on the input and warns of columns that look as if they mattered. Where there is
// no clear choice it fails with the choices, and with `advice` if it is the key that is unclear.
// The key of a known layout is beyond doubt.
ColumnChoice choose_columns(const std::vector<Column>& columns, Content content,
                            const ReadOptions& options, Input& input,
                            const std::string& advice = "", bool is_key_known = false);

}  // namespace belga::trace
