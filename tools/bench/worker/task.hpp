// A task sets itself up, and then runs a round whenever it is asked, so that the driver can have
// two processes take turns.
#pragma once

#include <chrono>
#include <future>
#include <map>

#include "trace/generator.hpp"
#include "worker/keys.hpp"
#include "worker/peer.hpp"

namespace belga::bench {

struct Job {
  Settings settings;
  std::uint64_t records = 0;
  std::size_t value_bytes = standard_value_bytes;
  std::size_t key_bytes = sizeof(std::uint64_t);  // For counted tasks.
  double zipf_exponent = trace::Workload().theta;
  bool text_keys = false;      // For timed tasks.
  bool absent = false;         // The store has the even numbers, and requests ask for the odd ones.
  std::uint64_t warmup = 0;    // Requests before the first round.
  std::uint64_t requests = 0;  // In each round.
  std::uint64_t rounds = 1;
  std::string workload;
  double put_share = 0;
  double erase_share = 0;   // Of the puts.
  double scale = 1;         // Of a program.
  double memory_share = 0;  // Of the data, where its size is known only once it is read.
  std::string trace;        // A file to take the records and requests from.
  std::string format;
  std::string key_column;
  std::map<std::string, std::string> ycsb;  // Or the properties of a YCSB workload.
  unsigned threads = 1;                     // Or processes.
  double seconds = 0;                       // Of a round that has no number of requests.
  std::size_t batch = 1;
  bool latencies = false;   // Time each call too.
  bool resident = false;    // Read every record before the first round.
  bool load_first = false;  // For a peer that keeps nothing between processes.

  trace::Generator generator() const {
    return trace::Generator({.kind = workload,
                             .keys = records,
                             .requests = warmup + requests,
                             .put_share = put_share,
                             .theta = zipf_exponent});
  }
};

using Figures = std::map<std::string, double>;
using Round = std::function<Figures()>;

// In counted_tasks.cpp.
Round transfers_task(const Job& job);
Round program_task(const Job& job);
Round history_task(const Job& job);
Round open_task(const Job& job);
Round crash_task(const Job& job);

// In read_tasks.cpp.
Round gets_task(const Job& job);
Round scan_task(const Job& job);
Round memory_task(const Job& job);

// In write_tasks.cpp.
Round load_task(const Job& job);
Round insert_task(const Job& job);
Round overwrite_task(const Job& job);
Round transactions_task(const Job& job);

// In first_day_task.cpp.
Round first_day_task(const Job& job);

// In own_trace_task.cpp.
Round own_trace_task(const Job& job);

// In processes_task.cpp.
Round processes_task(const Job& job);

// In space_task.cpp.
Round space_task(const Job& job);

// In stanza_tasks.cpp.
Round stanza_transfers_task(const Job& job);
Round stanza_gets_task(const Job& job);

// In ycsb_task.cpp.
Round ycsb_task(const Job& job);
RecordSource ycsb_records(const Job& job);

template <typename Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <typename Work>
Figures timed(std::uint64_t requests, const Work& work) {
  const double seconds = seconds_of(work);
  return {{"requests", requests}, {"seconds", seconds}, {"per_second", requests / seconds}};
}

// Adds the tail of the calls' times.
void add_latencies(Figures& figures, std::vector<double> seconds);

// Calls work(keys) on each of the job's threads, with its share.
template <typename Work>
void share_out(const Job& job, std::span<const std::string_view> keys, const Work& work) {
  const auto do_share = [&](std::size_t thread) {
    const std::size_t first = keys.size() * thread / job.threads;
    work(keys.subspan(first, keys.size() * (thread + 1) / job.threads - first));
  };
  std::vector<std::future<void>> others;
  for (std::size_t thread = 1; thread < job.threads; ++thread) {
    others.push_back(std::async(std::launch::async, do_share, thread));
  }
  do_share(0);
  for (std::future<void>& other : others) other.get();
}

inline double in_pages(std::uint64_t bytes) { return static_cast<double>(bytes) / page_bytes; }
std::uint64_t bytes_in(const std::filesystem::path& directory);
void empty_directory(const std::filesystem::path& directory);

// The requests of the job's trace, in order.
std::vector<trace::Generator::Step> traced_steps(const Job& job);
// The job's records in ascending order.
RecordSource records_of(const Job& job);
Keys draw_keys(const Job& job, trace::Generator& generator, std::uint64_t count);
void get_each(Peer& peer, std::span<const std::string_view> keys);
std::unique_ptr<Peer> open_empty(const Settings& settings);
// Opens the job's store, and loads it or reads it into memory if the job says so.
std::shared_ptr<Peer> open_warm(const Job& job);

}  // namespace belga::bench
