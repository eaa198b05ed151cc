#pragma once

#include "cli/command.hpp"

namespace belga::cli {

template <typename Options>
void add_tuning_options(Command& command, Options& tuning) {
  command.group("belga-wide");
  command.count("--static-levels", tuning.static_levels,
                "Bottom levels that never change; default up to 2");
  command.fraction("--switch-probability", tuning.switch_probability,
                   "That a search switches paths; default 0.125");
  command.count("--fanout", tuning.fanout,
                "Of the reference tree; default: the largest whose paths fit a node");
}

}  // namespace belga::cli
