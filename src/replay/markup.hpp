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

// A page that loads nothing, up to and with its heading.
inline std::string page_start(std::string_view title) {
  constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #222; background: white;
       max-width: 56em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
h1 { font-size: 1.6em; line-height: 1.2; }
h2 { margin-top: 2em; }
figure, details { margin: 1em 0; overflow-x: auto; }
summary { cursor: pointer; color: #0072b2; }
table { border-collapse: collapse; font-size: 13px; white-space: nowrap; }
th, td { padding: 1px 8px; text-align: right; border-bottom: 1px solid #ddd; }
</style>
)";
  const std::string heading = as_markup_text(title);
  return head + ("<title>" + heading + "</title>\n<h1>" + heading + "</h1>\n");
}

}  // namespace belga::replayer
