#include "replay/experiment/runner.hpp"

#include <atomic>
#include <mutex>
#include <set>

#include "replay/parallel.hpp"
#include "trace/random.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

// In a scattered order, so that shards are about equal, the time left is a fair guess, and large
// runs seldom coincide. It depends on the studies alone, and so is the same on every machine.
std::vector<const Job*> share_of_jobs(const std::vector<Study>& studies,
                                      const ExperimentOptions& options) {
  std::set<std::string> identities;
  std::vector<const Job*> all;
  for (const Study& study : studies) {
    for (const Job& job : study.jobs) {
      if (identities.insert(job.identity).second) all.push_back(&job);
    }
  }
  const trace::Permutation order(all.size(), 1);
  std::vector<const Job*> share;
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (options.shards == 0 || at % options.shards == options.shard - 1)
      share.push_back(all[order(at)]);
  }
  return share;
}

}  // namespace

void run_missing_jobs(const std::vector<Study>& studies, Journal& journal,
                      const ExperimentOptions& options) {
  std::vector<const Job*> jobs = share_of_jobs(studies, options);
  const std::size_t done_earlier =
      std::erase_if(jobs, [&](const Job* job) { return journal.find(job->identity) != nullptr; });
  if (options.note) {
    options.note(trace::count_of(jobs.size() + done_earlier, "run") + ", of which " +
                 trace::with_commas(done_earlier) + " done earlier");
  }
  if (!jobs.empty() && options.shards == 0 && journal.has_shards() && options.warn) {
    options.warn("the shards lack " + trace::count_of(jobs.size(), "run") +
                 ", which this call makes");
  }
  std::mutex journal_mutex;
  std::atomic<std::size_t> done = 0;
  const auto run = [&](std::size_t at, const StopCheck& /*check*/) {
    const Figures result = jobs[at]->run();
    const std::lock_guard lock(journal_mutex);
    journal.add(jobs[at]->identity, result);
    ++done;
  };
  run_in_parallel(jobs.size(), options.threads, run, [&] {
    if (options.progress) options.progress("experiment", done, jobs.size());
  });
}

}  // namespace belga::replayer
