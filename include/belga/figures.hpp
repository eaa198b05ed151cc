// What the long calls of the library report: their results, and how far they are.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace belga {

struct Figure {
  std::string name;
  std::variant<std::uint64_t, double, std::string> value;
};

// One row of results, named as in the command's JSON. Later releases may add figures.
using Figures = std::vector<Figure>;

inline const Figure* find_figure(const Figures& row, std::string_view name) {
  for (const Figure& figure : row) {
    if (figure.name == name) return &figure;
  }
  return nullptr;
}

// Called often during a long call, on the caller's thread. A total of 0 is unknown. What it throws
// stops the call, and passes on to the caller.
using ProgressHook =
    std::function<void(std::string_view step, std::uint64_t done, std::uint64_t total)>;

// Told, in one line, of something that may not be what was meant.
using WarningHook = std::function<void(const std::string&)>;

}  // namespace belga
