// What the name of a column, or of a JSON field, says about it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace belga::trace {

enum class Role { key, op, value, size, repeat, scan_length };
inline constexpr std::size_t role_count = 6;

// Letter case, outer spaces, and spaces or hyphens for underscores make no difference to a name.
std::string plain_name(std::string_view name);
std::optional<Role> role_of_name(std::string_view name);  // If it has one beyond doubt.
bool may_name_a_key(std::string_view name);
bool never_names_a_key(std::string_view name);

// These two tell a header from data.
bool names_a_key(std::string_view name);
bool is_known_name(std::string_view name);

// What a trace's column is likely to hold.
enum class Hint {
  none,
  object,     // Nothing but a key: "obj_id".
  resource,   // A key, if nothing else is: "uri".
  place,      // A key within a container: "offset".
  container,  // "volume".
  operation,
  write_flag,
  read_flag,
  delete_flag,
  maybe_operation,  // "type".
  measure,          // Neither key nor operation: "latency".
};

// Only letters and digits count, and of a path only its last name.
std::string bare_name(std::string_view name);
Hint hint_of(std::string_view name);
inline bool names_operations(Hint hint) {
  return hint >= Hint::operation && hint <= Hint::delete_flag;
}

}  // namespace belga::trace
