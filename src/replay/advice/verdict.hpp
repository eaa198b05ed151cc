#pragma once

#include "belga/advice.hpp"
#include "replay/advice/curves.hpp"

namespace belga::replayer {

// Fills in the choice and the conclusions. There are one or two curves, and any plain one is first.
void reach_verdict(Advice& advice, const std::vector<Curve>& curves, std::optional<double> target);

}  // namespace belga::replayer
