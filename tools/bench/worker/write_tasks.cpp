// Timed writes. Keys are drawn before the clock starts.
#include "worker/task.hpp"

namespace belga::bench {
namespace {

std::unique_ptr<Peer> open_empty(const Settings& settings) {
  for (const auto& entry : std::filesystem::directory_iterator(settings.directory)) {
    std::filesystem::remove_all(entry);
  }
  return open_peer(settings);
}

void put_all(Peer& peer, std::span<const NumberKey> keys, std::size_t batch_size) {
  std::vector<Value> values(batch_size);
  std::vector<Record> batch;
  while (!keys.empty()) {
    batch.resize(std::min(batch_size, keys.size()));
    for (std::size_t i = 0; i < batch.size(); ++i) {
      batch[i] = {keys[i].view(), values[i].next_of(keys[i].view())};
    }
    batch_size > 1 ? peer.put_batch(batch) : peer.put(batch[0].key, batch[0].value);
    keys = keys.subspan(batch.size());
  }
}

Figures timed_puts(Peer& peer, std::span<const NumberKey> keys, std::size_t batch_size) {
  Figures figures = timed(keys.size(), [&] { put_all(peer, keys, batch_size); });
  get_each(peer, std::array{keys.front(), keys.back()});
  return figures;
}

Figures with_closed_size(Figures figures, Peer& peer, const Settings& settings) {
  peer.close();
  figures["file_bytes"] = bytes_in(settings.directory);
  return figures;
}

}  // namespace

Round load_task(const Job& job) {
  return [job] {
    const RecordSource records = records_of(job);
    const std::unique_ptr<Peer> peer = open_empty(job.settings);
    return with_closed_size(timed(job.records, [&] { peer->load(records); }), *peer, job.settings);
  };
}

// Puts every key once into an empty store: ascending if the workload is sequential, else shuffled.
Round insert_task(const Job& job) {
  const trace::Permutation shuffle(job.records, 1);
  const bool ascending = job.workload == "sequential";
  std::vector<NumberKey> keys(job.records);
  for (std::uint64_t i = 0; i < job.records; ++i) {
    keys[i] = NumberKey(1 + (ascending ? i : shuffle(i)));
  }
  return [job, keys = std::move(keys)] {
    const std::unique_ptr<Peer> peer = open_empty(job.settings);
    return with_closed_size(timed_puts(*peer, keys, job.batch), *peer, job.settings);
  };
}

Round overwrite_task(const Job& job) {
  return [job, peer = open_warm(job), generator = job.generator()]() mutable {
    return timed_puts(*peer, draw_keys(generator, job.requests), job.batch);
  };
}

Round transactions_task(const Job& job) {
  return [job, peer = open_warm(job), generator = job.generator()]() mutable {
    const std::vector<NumberKey> keys = draw_keys(generator, 2 * job.requests);
    return timed(job.requests, [&] {
      for (std::size_t i = 0; i < keys.size(); i += 2)
        peer->rewrite_pair(keys[i].view(), keys[i + 1].view());
    });
  };
}

}  // namespace belga::bench
