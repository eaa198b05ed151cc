#include "trace/records/field_text.hpp"

#include "trace/escape.hpp"

namespace belga::trace {

std::string_view Unescaper::decoded(std::string_view text, std::string& storage) const {
  if (text.find('\\') == std::string_view::npos) return text;
  if (text == "\\N") {
    input_.fail(
        "\\N is the NULL of PostgreSQL or MySQL, and a store has none; leave those rows out, or "
        "export CSV");
  }
  if (!unescape(text, storage)) {
    input_.fail("in " + excerpt(text) +
                R"( a backslash starts none of the escapes \t, \n, \r, \\ and \xHH; )"
                "--no-escapes keeps backslashes as they are");
  }
  return storage;
}

}  // namespace belga::trace
