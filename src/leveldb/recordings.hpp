// The traces that BELGA_RECORD asks for.
#pragma once

#include "belga/db.hpp"

namespace belga::as_leveldb {

// Returns the trace's path, or nothing if none is asked for. The trace is completed even if the
// program ends with the store open, until `forget_recording` is called.
std::optional<std::string> start_recording(const Db& db);
void forget_recording(const Db& db);

}  // namespace belga::as_leveldb
