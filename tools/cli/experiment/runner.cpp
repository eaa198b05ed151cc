#include "cli/experiment/runner.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>
#include <set>

#include "trace/random.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

std::size_t usable_cores() {
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

// In a scattered order, so that the time left is a fair guess and large runs seldom coincide.
void run_jobs(const std::vector<const Job*>& jobs, Journal& journal, std::size_t threads) {
  const trace::Permutation order(jobs.size(), 1);
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;  // For all that follows, and the journal.
  Progress progress("experiment", jobs.size(), "run");
  std::size_t done = 0;
  const auto work = [&] {
    try {
      for (std::size_t at = next++; at < jobs.size(); at = next++) {
        const Job& job = *jobs[order(at)];
        const Figures result = job.run();
        const std::lock_guard lock(mutex);
        journal.add(job.identity, result);
        progress.show(++done);
      }
    } catch (...) {
      next = jobs.size();
      throw;
    }
  };
  std::vector<std::future<void>> workers(std::min(threads, jobs.size()));
  for (std::future<void>& worker : workers) worker = std::async(std::launch::async, work);
  for (std::future<void>& worker : workers) worker.get();
}

}  // namespace

void run_studies(std::vector<Study>& studies, Journal& journal, std::size_t threads) {
  std::set<std::string> identities;
  std::vector<const Job*> pending;
  for (const Study& study : studies) {
    for (const Job& job : study.jobs) {
      const bool is_new = identities.insert(job.identity).second;
      if (is_new && journal.find(job.identity) == nullptr) pending.push_back(&job);
    }
  }
  tell(trace::count_of(identities.size(), "run") + ", of which " +
       trace::with_commas(identities.size() - pending.size()) + " done earlier");
  if (!pending.empty()) run_jobs(pending, journal, threads != 0 ? threads : usable_cores());
  for (Study& study : studies) {
    for (const Job& job : study.jobs) {
      add_missing_columns(study.rows.emplace_back(job.settings), *journal.find(job.identity));
    }
  }
}

}  // namespace belga::cli
