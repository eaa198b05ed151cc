#pragma once

#include "belga/advice.hpp"

namespace belga::replayer {

// Fills in the choice and the conclusions from the points.
void reach_verdict(Advice& advice);

}  // namespace belga::replayer
