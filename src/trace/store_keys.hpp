// The keys in a trace of a store. They are text, and [NAME]KEY is a key of the table NAME. The
// default table's empty name is left out unless the key is empty or starts with a bracket.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace belga::trace {

struct StoreKey {
  std::string_view table;  // Its ']' and '%' are percent-encoded.
  std::string_view key;
};

inline StoreKey split_store_key(std::string_view text) {
  const std::size_t end = text.starts_with('[') ? text.find(']') : std::string_view::npos;
  if (end == std::string_view::npos) return {{}, text};
  return {text.substr(1, end - 1), text.substr(end + 1)};
}

// RocksDB numbers its column families, and the default one is 0.
inline std::string_view key_in_family(std::uint64_t family, std::string_view key,
                                      std::string& room) {
  if (family == 0 && !key.empty() && key[0] != '[') return key;
  room = family == 0 ? "[]" : "[" + std::to_string(family) + "]";
  return room += key;
}

}  // namespace belga::trace
