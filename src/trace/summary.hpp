#pragma once

#include "trace/recording.hpp"

namespace belga::trace {

// Shares are of the requests, from 0 to 1.
struct Summary {
  std::uint64_t keys = 0;  // Those that are requested.
  std::uint64_t keys_used_once = 0;
  double top_1_percent_share = 0;  // What the most requested keys get, rounded up to whole keys.
  double top_10_percent_share = 0;
  double zipf_exponent = 0;     // The slope of log requests against log popularity rank, negated.
  double sequential_share = 0;  // Requests for the key that follows the last one in key order.
  double repeat_share = 0;      // Requests for the same key as the last one.
};

Summary summarise(const Recording& trace, const ProgressHook& progress = {});

}  // namespace belga::trace
