#include "c/arguments.hpp"

#include <cstring>

static_assert(BELGA_MAX_KEY_BYTES == belga::max_key_bytes &&
              BELGA_MAX_VALUE_BYTES == belga::max_value_bytes &&
              BELGA_MAX_TABLE_NAME_BYTES == belga::max_table_name_bytes);

namespace belga::c {

void refuse_null(const char* name) { refuse("'" + std::string(name) + "' is NULL"); }

Range range_of(const belga_range* range) {
  if (range == nullptr) return {};
  Range keys = Range::prefix(view_of(range->prefix, "range->prefix"));
  const std::string_view from = view_of(range->from, "range->from");
  const std::string_view to = view_of(range->to, "range->to");
  if (from > keys.from) keys.from = from;
  if (range->to.data != nullptr && (!keys.to || to < *keys.to)) keys.to = to;
  return keys;
}

}  // namespace belga::c

belga_bytes belga_str(const char* string) {
  return {string, string == nullptr ? 1 : std::strlen(string)};
}
