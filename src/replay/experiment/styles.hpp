// How a series is drawn.
#pragma once

#include <string>
#include <vector>

namespace belga::replayer {

struct Style {
  std::string colour;  // As #rrggbb.
  int point = 0;       // gnuplot's numbers for a shape, and for a pattern of dashes.
  int dash = 1;
};

// For the series of one figure. One whose name is or begins with a tree's, or an index's, has the
// colour and point of that structure in every figure; its variants differ by their dashes. Any
// others run through a scale of colours in order.
std::vector<Style> styles_of(const std::vector<std::string>& names);

}  // namespace belga::replayer
