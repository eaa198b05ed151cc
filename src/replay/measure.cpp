#include "replay/measure.hpp"

#include <algorithm>
#include <map>

namespace belga::replayer {
namespace {

// How many requests took each number of transfers.
using Histogram = std::map<std::uint64_t, std::uint64_t>;

std::uint64_t percentile(const Histogram& histogram, std::uint64_t requests, unsigned percent) {
  std::uint64_t seen = 0;
  for (const auto& [transfers, count] : histogram) {
    seen += count;
    if (seen * 100 >= requests * percent) return transfers;
  }
  return 0;
}

// Rounded down, but 0.29 of 100 is 29 although the product of the doubles is a hair less.
std::uint64_t warmup_requests(double share, std::uint64_t requests) {
  return std::min(requests, static_cast<std::uint64_t>(share * requests * (1 + 1e-15)));
}

}  // namespace

void measure(Subject& subject, const trace::Recording& trace, const ReplaySettings& settings,
             ReplayResult& result) {
  const std::uint64_t uncounted = warmup_requests(settings.warmup, trace.requests());
  std::uint64_t done = 0;
  Cost at_start = subject.cost();
  std::vector<Cost> totals;  // Before each request of the batch, and after the last.
  Histogram histogram;

  trace.play(subject.playback(), [&](std::span<const trace::Request> batch,
                                     std::span<const trace::Details> details) {
    if (settings.warm_up_only) batch = batch.first(std::min(batch.size(), uncounted - done));
    subject.prepare(batch, details);
    const std::size_t first = std::min(batch.size(), uncounted - std::min(done, uncounted));
    for (std::size_t at = 0; at < first; ++at) subject.run(at, batch[at]);
    totals.resize(batch.size() + 1);
    totals[first] = subject.cost();
    if (first != 0 && done + first == uncounted) {
      at_start = totals[first];
      subject.forget_warm_up();
    }

    const Stopwatch watch;
    for (std::size_t at = first; at < batch.size(); ++at) {
      result.found += subject.run(at, batch[at]) ? 1 : 0;
      totals[at + 1] = subject.cost();
    }
    result.seconds += watch.seconds();

    for (std::size_t at = first; at < batch.size(); ++at) {
      const Cost cost = totals[at + 1] - totals[at];
      result.searches += result.is_tree || batch[at].op == trace::Op::get ? 1 : 0;
      ++histogram[cost.reads + cost.writes];
      if (settings.per_request) settings.per_request(done + at + 1, batch[at], cost);
    }
    done += batch.size();
    if (settings.progress) settings.progress(done);
  });

  const Stopwatch watch;
  subject.write_back();
  result.seconds += watch.seconds();
  result.requests = done - uncounted;
  result.cost = subject.cost() - at_start;
  result.median_transfers = percentile(histogram, result.requests, 50);
  result.p99_transfers = percentile(histogram, result.requests, 99);
  result.most_transfers = percentile(histogram, result.requests, 100);
}

}  // namespace belga::replayer
