#pragma once

#include "replay/data/model.hpp"

namespace belga::replayer {

// What the advice takes for granted because nothing told it, in plain sentences.
std::vector<std::string> about_data(const trace::Trace& trace, const DataModel& model);
std::string about_warmup(double share);
// A warning if the trace probably shows a small part of its database, or else nothing.
std::string doubt_about_coverage(const trace::Trace& trace, const DataModel& model);

}  // namespace belga::replayer
