#pragma once

#include "replay/engine.hpp"

namespace belga::replayer {

Figures replay_figures(const ReplayResult& result);  // The fields of --json.

}  // namespace belga::replayer
