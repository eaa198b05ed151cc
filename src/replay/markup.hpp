#pragma once

#include <string>
#include <string_view>

#include "trace/escape.hpp"

namespace belga::replayer {

// Any bytes as mere text in HTML, SVG, a Graphviz label or a quoted string of gnuplot's, which
// passes character references through to its SVG.
inline std::string as_markup_text(std::string_view bytes) {
  std::string text;
  for (const char c : trace::printable(bytes)) {
    if (std::string_view("&<>\"'`@\\").find(c) == std::string_view::npos) {
      text += c;
      continue;
    }
    text += "&#x";
    text += "0123456789abcdef"[c / 16];
    text += "0123456789abcdef"[c % 16];
    text += ';';
  }
  return text;
}

}  // namespace belga::replayer
