#include "worker/task.hpp"

#include <algorithm>

#include "trace/recording.hpp"
#include "worker/stanzas.hpp"

namespace belga::bench {

std::uint64_t bytes_in(const std::filesystem::path& directory) {
  std::uint64_t bytes = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(directory)) {
    std::error_code unsized;  // A directory, or a file that an open store has just deleted.
    const std::uint64_t size = entry.file_size(unsized);
    if (!unsized) bytes += size;
  }
  return bytes;
}

std::vector<trace::Generator::Step> traced_steps(const Job& job) {
  trace::Input input = trace::Input::open(job.trace);
  const trace::Recording requests(input, {.format = job.format, .key_column = job.key_column});
  if (!requests.numeric()) throw std::runtime_error(job.trace + " has keys that are not numbers");
  std::vector<trace::Generator::Step> steps;
  requests.play([&](std::span<const trace::Request> batch) {
    for (const trace::Request& each : batch)
      steps.push_back({each.number, each.op == trace::Op::put});
  });
  return steps;
}

RecordSource records_of(const Job& job) {
  if (job.format == "ycsb") return ycsb_records(job);
  if (job.format == "stanzas") return records_from(read_stanzas(job.trace));
  if (job.text_keys) {
    const auto keys =
        std::make_shared<Keys>(job.records, true, [n = std::uint64_t{0}]() mutable { return ++n; });
    keys->sort();
    return [keys, done = std::size_t{0},
            value = Value(job.value_bytes)]() mutable -> std::optional<Record> {
      if (done == keys->all().size()) return std::nullopt;
      const std::string_view key = keys->all()[done++];
      return Record{key, value.of(key)};
    };
  }
  if (job.key_bytes != sizeof(std::uint64_t)) {
    return [job, done = std::uint64_t{0}, key = std::string(),
            value = Value(job.value_bytes)]() mutable -> std::optional<Record> {
      if (done == job.records) return std::nullopt;
      key = padded_key(++done, job.key_bytes);
      return Record{key, value.of(key)};
    };
  }
  if (job.trace.empty()) {
    const auto key_at = [spacing = job.absent ? 2 : 1](std::uint64_t i) {
      return spacing * (i + 1);
    };
    return numbered_records(job.records, key_at, job.value_bytes);
  }
  std::vector<std::uint64_t> keys;
  for (const trace::Generator::Step step : traced_steps(job)) keys.push_back(step.key);
  std::sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  const std::size_t count = keys.size();
  return numbered_records(count, [keys = std::move(keys)](std::uint64_t i) { return keys[i]; });
}

Keys draw_keys(const Job& job, trace::Generator& generator, std::uint64_t count) {
  return {count, job.text_keys, [&generator] { return generator.next().key; }};
}

void get_each(Peer& peer, std::span<const std::string_view> keys) {
  std::string answer;
  for (const std::string_view key : keys) {
    const bool found = peer.get(key, answer);
    check_answer(key, found, answer);
  }
}

void add_latencies(Figures& figures, std::vector<double> seconds) {
  std::sort(seconds.begin(), seconds.end());
  figures["p999_seconds"] = seconds[seconds.size() * 999 / 1000];
  figures["longest_seconds"] = seconds.back();
}

void empty_directory(const std::filesystem::path& directory) {
  for (const auto& entry : std::filesystem::directory_iterator(directory))
    std::filesystem::remove_all(entry);
}

std::unique_ptr<Peer> open_empty(const Settings& settings) {
  empty_directory(settings.directory);
  return open_peer(settings);
}

std::shared_ptr<Peer> open_warm(const Job& job) {
  std::shared_ptr<Peer> peer = open_peer(job.settings);
  if (job.load_first) peer->load(records_of(job));
  if (job.resident) {
    // The scan is the quick way in. The gets are for a cache that does not keep what a scan read.
    peer->scan({}, no_scan_limit);
    trace::Generator every_key({.kind = "sequential", .keys = job.records});
    get_each(*peer, draw_keys(job, every_key, job.records).all());
  }
  return peer;
}

}  // namespace belga::bench
