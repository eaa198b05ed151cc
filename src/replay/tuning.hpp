#pragma once

#include "lab/registry.hpp"

namespace belga::replayer {

using trees::Tuning;

// The opposite of lab::tuning_of.
inline void apply_tuning(const Tuning& tuning, lab::Options& options) {
  options.static_levels = tuning.static_levels;
  options.switch_probability = tuning.switch_probability;
  options.fanout = tuning.fanout;
}

}  // namespace belga::replayer
