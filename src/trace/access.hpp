#pragma once

#include "trace/key_table.hpp"

namespace belga::trace {

// The way behind the public Trace, for the engines.
struct Access {
  static const Recording& recording(const Trace& trace);
  // Found at the first call, and kept with the trace.
  static const Ranks& ranks(const Trace& trace, const ProgressHook& progress);
  // With a default argument in its place, GCC suspects that the result refers to that temporary.
  static const Ranks& ranks(const Trace& trace) { return ranks(trace, {}); }
};

}  // namespace belga::trace
