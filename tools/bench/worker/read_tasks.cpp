// Timed reads. Keys are drawn before the clock starts.
#include <future>

#include "worker/task.hpp"

namespace belga::bench {
namespace {

void get_in_groups(Peer& peer, std::span<const NumberKey> keys, std::size_t group_size) {
  std::vector<std::string_view> group;
  while (!keys.empty()) {
    group.resize(std::min(group_size, keys.size()));
    for (std::size_t i = 0; i < group.size(); ++i) group[i] = keys[i].view();
    const auto answers = peer.multi_get(group);
    for (std::size_t i = 0; i < group.size(); ++i) {
      const std::optional<std::string>& answer = answers[i];
      check_answer(group[i], answer.has_value(), answer ? *answer : std::string_view());
    }
    keys = keys.subspan(group.size());
  }
}

void get_all(Peer& peer, std::span<const NumberKey> keys, const Job& job) {
  const auto get_share = [&](std::size_t thread) {
    const std::size_t first = keys.size() * thread / job.threads;
    const auto share = keys.subspan(first, keys.size() * (thread + 1) / job.threads - first);
    job.batch > 1 ? get_in_groups(peer, share, job.batch) : get_each(peer, share);
  };
  std::vector<std::future<void>> others;
  for (std::size_t thread = 1; thread < job.threads; ++thread) {
    others.push_back(std::async(std::launch::async, get_share, thread));
  }
  get_share(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace

Round gets_task(const Job& job) {
  const std::shared_ptr<Peer> peer = open_warm(job);
  trace::Generator generator = job.generator();
  get_all(*peer, draw_keys(generator, job.warmup), job);
  return [job, peer, generator]() mutable {
    const std::vector<NumberKey> keys = draw_keys(generator, job.requests);
    return timed(keys.size(), [&] { get_all(*peer, keys, job); });
  };
}

Round scan_task(const Job& job) {
  return [job, peer = open_warm(job)] {
    const std::uint64_t passes = storage::divide_up(job.requests, job.records);
    return timed(passes * job.records, [&] {
      for (std::uint64_t pass = 0; pass < passes; ++pass) {
        const ScanTotals seen = peer->scan({}, no_scan_limit);
        if (seen.records != job.records || seen.stamps != job.records * (job.records + 1) / 2) {
          throw std::runtime_error("a scan saw the wrong records");
        }
      }
    });
  };
}

}  // namespace belga::bench
