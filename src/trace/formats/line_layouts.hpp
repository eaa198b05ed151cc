// The logs that have one request on a line, in words of a fixed order. Each is a row of data.
#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace belga::trace {

struct LineLayout {
  std::string_view name;
  std::string_view sign;  // Some early line has this pattern, and no other format's does.
  // The first that matches a line counts, and one without a key skips it. They are patterns of
  // input/line_pattern.hpp, with these fields:
  //   k  a part of the key    n  likewise, a number    p  the key, percent-encoded
  //   x  the key in hex       f  its column family     o  the operation
  //   s  the value's bytes    b  its sectors           m  "found", or else the get missed
  std::vector<std::string_view> patterns;
  std::string_view ops;

  bool is_proved_by(std::span<const std::string_view> lines) const;
};

std::span<const LineLayout> line_layouts();

}  // namespace belga::trace
