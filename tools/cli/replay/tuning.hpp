#pragma once

#include "belga/lab.hpp"

namespace belga::cli {

// The options of belga-wide.
struct Tuning {
  std::optional<std::size_t> static_levels = {};
  double switch_probability = lab::Options{}.switch_probability;
  std::optional<std::size_t> fanout = {};

  void apply_to(lab::Options& options) const {
    options.static_levels = static_levels;
    options.switch_probability = switch_probability;
    options.fanout = fanout;
  }
};

}  // namespace belga::cli
