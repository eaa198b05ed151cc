#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/table/json_line.hpp"

namespace belga::trace {

// The lines of a log are mostly one object with other scalars filled in. This is such a line,
// known to be valid, with holes for them. Matching it is several times faster than parsing.
class JsonPattern {
 public:
  using Texts = std::vector<std::optional<std::string_view>>;
  static constexpr std::size_t absent = ~std::size_t{0};

  // `wanted` has a node of the line for each of the texts that a match gives.
  void learn(const JsonLine& line, const std::vector<std::size_t>& wanted);

  // Holes take decimal numbers, true and false, and ASCII strings without escapes. False sends the
  // line to the parser.
  bool match(std::string_view line, Texts& texts);

 private:
  // A wanted object or array has a hole of no width at each end.
  enum class Takes { string, number, boolean, opening, closing };

  struct Hole {
    std::string before;
    Takes takes;
    std::size_t text;  // Or absent.
  };

  bool fill_holes(std::string_view line, Texts& texts) const;

  std::vector<Hole> holes_;
  int misses_ = 0;  // In a row.
  std::string end_;
};

}  // namespace belga::trace
