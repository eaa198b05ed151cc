#pragma once

#include "cli/output.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {

// For the commands that take --trace-sizes.
inline trace::Trace read_with_sizes(const TraceSource& source) {
  const trace::Trace trace = source.read();
  if (!source.how.sizes) return trace;
  bool any = false;
  const trace::Visit look = [&](std::span<const trace::Request> batch) {
    for (const trace::Request& request : batch) any |= request.value_bytes.has_value();
  };
  trace.play_load(look);
  trace.play(look);
  if (!any) tell("the trace gives no value sizes, so --value-size applies");
  return trace;
}

}  // namespace belga::cli
