// Which column of a table, or field of a JSON object, means what.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "belga/read_options.hpp"
#include "trace/input/input.hpp"

namespace belga::trace {

enum class Content { requests, records };

enum class Role { key, op, value, size, repeat, scan_length };
inline constexpr std::size_t role_count = 6;

template <typename T>
struct ByRole : std::array<std::optional<T>, role_count> {
  std::optional<T>& of(Role role) { return (*this)[static_cast<std::size_t>(role)]; }
  const std::optional<T>& of(Role role) const { return (*this)[static_cast<std::size_t>(role)]; }
};

struct Column {
  std::string name;                  // Empty without a header.
  std::vector<std::string> samples;  // Its first cells.
};

// Letter case, outer spaces, and spaces or hyphens for underscores make no difference to a name.
std::string plain_name(std::string_view name);
bool names_a_key(std::string_view name);
bool is_known_name(std::string_view name);
// The role that this name has beyond doubt, unless the options give that role to another.
std::optional<Role> role_by_name(std::string_view name, Content content,
                                 const ReadOptions& options);

// Notes the choice on the input, or fails with the choices where there is no clear one.
ByRole<std::size_t> choose_columns(const std::vector<Column>& columns, Content content,
                                   const ReadOptions& options, Input& input);

}  // namespace belga::trace
