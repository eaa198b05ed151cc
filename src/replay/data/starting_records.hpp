#pragma once

#include "replay/data/model.hpp"

namespace belga::replayer {

using NextRecord = std::function<std::optional<Record>()>;
using LoadTable = std::function<void(const std::string& name, const NextRecord& ascending)>;

// Gives `load` the default table, and then each other one that has records at the start.
void for_each_starting_table(const trace::Trace& trace, const DataModel& model,
                             const LoadTable& load);

}  // namespace belga::replayer
