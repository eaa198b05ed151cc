#pragma once

#include "trace/key_table.hpp"

namespace belga::trace {

// The way behind the public Trace, for the engines.
struct Access {
  static const Recording& recording(const Trace& trace);
  // Found at the first call, and kept with the trace.
  static const Ranks& ranks(const Trace& trace, const ProgressHook& progress = {});
};

}  // namespace belga::trace
