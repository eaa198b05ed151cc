// What the formats do to the text of a key or value.
#pragma once

#include "belga/db.hpp"
#include "trace/input/input.hpp"

namespace belga::trace {

inline std::string_view without_padding(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

inline Record without_padding(const Record& record) {
  return {without_padding(record.key), without_padding(record.value)};
}

// Undoes the escapes of `dump`, and fails at a backslash that starts none.
class Unescaper {
 public:
  explicit Unescaper(const Input& input) : input_(input) {}

  // The views last as long as those given, and until the next call.
  Record decoded(const Record& written) {
    return {decoded(written.key, key_), decoded(written.value, value_)};
  }

 private:
  std::string_view decoded(std::string_view text, std::string& storage) const;

  const Input& input_;
  std::string key_;
  std::string value_;
};

}  // namespace belga::trace
