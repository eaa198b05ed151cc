#include "trace/records/field_text.hpp"

#include "trace/escape.hpp"

namespace belga::trace {

std::string_view Unescaper::decoded(std::string_view text, std::string& storage) const {
  if (text.find('\\') == std::string_view::npos) return text;
  if (!unescape(text, storage)) {
    input_.fail("in " + excerpt(text) +
                R"( a backslash starts none of the escapes \t, \n, \r, \\ and \xHH; )"
                "--no-escapes keeps backslashes as they are");
  }
  return storage;
}

bool decode_hex(std::string_view text, std::string& bytes) {
  bytes.resize(text.size() / 2);
  for (char& byte : bytes) {
    const int value = hex_byte(text);
    if (value < 0) return false;
    byte = static_cast<char>(value);
    text.remove_prefix(2);
  }
  return text.empty();
}

}  // namespace belga::trace
