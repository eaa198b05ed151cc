// The bounds on what any search tree pays for a trace. docs/bounds.md defines them.
#pragma once

#include "belga/trace.hpp"

namespace belga {

struct BoundsOptions {
  std::uint64_t B = 32;
  bool funnel = true;    // The slowest of the bounds.
  bool optimum = false;  // Adds the exact offline optimum, for a tiny trace only.
  ProgressHook progress = {};
};

BELGA_API Figures bounds_of(const trace::Trace& trace, const BoundsOptions& options = {});

}  // namespace belga
