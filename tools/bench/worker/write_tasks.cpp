// Timed writes. Keys are drawn before the clock starts.
#include "worker/task.hpp"

namespace belga::bench {
namespace {

void put_all(Peer& peer, std::span<const std::string_view> keys, std::size_t batch_size) {
  std::vector<Value> values(batch_size);
  std::vector<Record> batch;
  while (!keys.empty()) {
    batch.resize(std::min(batch_size, keys.size()));
    for (std::size_t i = 0; i < batch.size(); ++i) batch[i] = {keys[i], values[i].next_of(keys[i])};
    batch_size > 1 ? peer.put_batch(batch) : peer.put(batch[0].key, batch[0].value);
    keys = keys.subspan(batch.size());
  }
}

Figures timed_puts(Peer& peer, const Keys& keys, const Job& job) {
  std::vector<double> latencies(job.latencies ? keys.all().size() : 0);
  Value value;
  Figures figures = timed(keys.all().size(), [&] {
    if (!job.latencies) {
      return share_out(job, keys.all(), [&](auto share) { put_all(peer, share, job.batch); });
    }
    for (std::size_t i = 0; const std::string_view key : keys.all()) {
      latencies[i++] = seconds_of([&] { peer.put(key, value.next_of(key)); });
    }
  });
  if (job.latencies) add_latencies(figures, std::move(latencies));
  get_each(peer, std::array{keys.all().front(), keys.all().back()});
  peer.settle();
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
  const auto next = [&, i = std::uint64_t{0}]() mutable {
    return 1 + (ascending ? i++ : shuffle(i++));
  };
  return [job, keys = std::make_shared<Keys>(job.records, job.text_keys, next)] {
    const std::unique_ptr<Peer> peer = open_empty(job.settings);
    return with_closed_size(timed_puts(*peer, *keys, job), *peer, job.settings);
  };
}

Round overwrite_task(const Job& job) {
  const std::shared_ptr<Peer> peer = open_warm(job);
  trace::Generator generator = job.generator();
  if (job.warmup > 0) timed_puts(*peer, draw_keys(job, generator, job.warmup), job);
  return [job, peer, generator]() mutable {
    return timed_puts(*peer, draw_keys(job, generator, job.requests), job);
  };
}

Round transactions_task(const Job& job) {
  return [job, peer = open_warm(job), generator = job.generator()]() mutable {
    const Keys keys = draw_keys(job, generator, 2 * job.requests);
    return timed(job.requests, [&] {
      for (std::size_t i = 0; i < job.requests; ++i)
        peer->rewrite_pair(keys.all()[2 * i], keys.all()[2 * i + 1]);
    });
  };
}

}  // namespace belga::bench
