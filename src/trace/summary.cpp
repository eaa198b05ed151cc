#include "trace/summary.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "trace/key_table.hpp"

namespace belga::trace {
namespace {

// Least squares, with rank r weighted by 1/r so that each decade of ranks counts alike. Unweighted,
// the long flat tail of keys seen once would decide the slope.
double fit_zipf_exponent(const std::vector<std::uint64_t>& descending) {
  if (descending.front() == descending.back()) return 0;
  double weights = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (std::size_t rank = 1; rank <= descending.size(); ++rank) {
    const double weight = 1.0 / rank;
    const double log_rank = std::log(rank);
    const double log_requests = std::log(descending[rank - 1]);
    weights += weight;
    x += weight * log_rank;
    y += weight * log_requests;
    xx += weight * log_rank * log_rank;
    xy += weight * log_rank * log_requests;
  }
  return (x * y - weights * xy) / (weights * xx - x * x);
}

}  // namespace

Summary summarise(const Recording& trace, const ProgressHook& progress) {
  if (trace.requests() == 0) return {};
  const KeyTable table(trace, progress);
  std::vector<std::uint64_t> counts;
  for (const KeyFacts* facts : table.in_order()) {
    if (facts->requests != 0) counts.push_back(facts->requests);
  }
  std::sort(counts.begin(), counts.end(), std::greater<>());

  std::uint64_t sequential = 0;
  std::uint64_t repeats = 0;
  std::uint64_t previous = 0;
  std::uint64_t done = 0;
  std::vector<std::uint64_t> ranks;
  trace.play([&](std::span<const Request> batch) {
    table.rank(batch, ranks);
    for (const std::uint64_t rank : ranks) {
      if (previous != 0 && rank == previous + 1) ++sequential;
      if (rank == previous) ++repeats;
      previous = rank;
    }
    if (progress) progress("describing", done += batch.size(), trace.requests());
  });

  const auto share = [&](std::uint64_t part) {
    return static_cast<double>(part) / trace.requests();
  };
  const auto top = [&](std::size_t one_in) {
    const auto end = counts.begin() + (counts.size() + one_in - 1) / one_in;
    return share(std::accumulate(counts.begin(), end, std::uint64_t{0}));
  };
  return {.keys = counts.size(),
          .keys_used_once = static_cast<std::uint64_t>(std::count(counts.begin(), counts.end(), 1)),
          .top_1_percent_share = top(100),
          .top_10_percent_share = top(10),
          .zipf_exponent = fit_zipf_exponent(counts),
          .sequential_share = share(sequential),
          .repeat_share = share(repeats)};
}

}  // namespace belga::trace
