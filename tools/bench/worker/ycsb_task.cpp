// A YCSB core workload on one thread, with each operation timed.
#include <algorithm>

#include "trace/reader.hpp"
#include "worker/task.hpp"

namespace belga::bench {
namespace {

constexpr std::size_t ycsb_value_bytes = 1000;

struct Operation {
  trace::Op op;
  std::string key;
  std::uint64_t scan_length;
  bool then_put = false;
};

struct YcsbScript {
  std::vector<std::string> loaded_keys;
  std::vector<Operation> operations;
};

YcsbScript ycsb_script(const Job& job) {
  std::string properties = "recordcount=" + std::to_string(job.records) + "\noperationcount=" +
                           std::to_string(job.warmup + job.rounds * job.requests) + "\n";
  for (const auto& [name, value] : job.ycsb) properties.append(name + "=").append(value + "\n");
  // The reader gives a read-modify-write as a get and a put. No core workload also has plain puts.
  const bool puts_follow_gets = job.ycsb.contains("readmodifywriteproportion");

  trace::Input input = trace::Input::of_bytes(properties);
  const std::unique_ptr<trace::Reading> reader = trace::open_reader(input, {.format = "ycsb"});
  YcsbScript script;
  for (trace::Request request; reader->next(request);) {
    if (request.op == trace::Op::load) {
      script.loaded_keys.emplace_back(request.text);
    } else if (request.op == trace::Op::put && puts_follow_gets) {
      script.operations.back().then_put = true;
    } else {
      script.operations.push_back({request.op, std::string(request.text), request.scan_length});
    }
  }
  return script;
}

class YcsbClient {
 public:
  explicit YcsbClient(const Job& job)
      : peer_(open_peer(job.settings)), operations_(ycsb_script(job).operations) {}

  std::vector<double> latencies_of_next(std::uint64_t count) {
    std::vector<double> latencies(count);
    for (double& latency : latencies) {
      latency = seconds_of([this] { perform(operations_.at(done_++)); });
    }
    return latencies;
  }
  void settle() { peer_->settle(); }

 private:
  void perform(const Operation& operation) {
    const std::string& key = operation.key;
    if (operation.op == trace::Op::get) {
      const bool found = peer_->get(key, answer_);
      check_answer(key, found, answer_);
    }
    if (operation.op == trace::Op::scan && peer_->scan(key, operation.scan_length).records == 0) {
      throw std::runtime_error("a scan from " + key + " found nothing");
    }
    if (operation.op == trace::Op::put || operation.then_put) peer_->put(key, value_.next_of(key));
  }

  std::unique_ptr<Peer> peer_;
  std::vector<Operation> operations_;
  std::size_t done_ = 0;
  Value value_{ycsb_value_bytes};
  std::string answer_;
};

}  // namespace

RecordSource ycsb_records(const Job& job) {
  std::vector<std::string> keys = ycsb_script(job).loaded_keys;
  std::sort(keys.begin(), keys.end());
  return [keys = std::move(keys), done = std::size_t{0},
          value = Value(ycsb_value_bytes)]() mutable -> std::optional<Record> {
    if (done == keys.size()) return std::nullopt;
    const std::string& key = keys[done++];
    return Record{key, value.of(key)};
  };
}

Round ycsb_task(const Job& job) {
  const auto client = std::make_shared<YcsbClient>(job);
  client->latencies_of_next(job.warmup);
  client->settle();
  return [client, count = job.requests] {
    std::vector<double> latencies;
    Figures figures = timed(count, [&] { latencies = client->latencies_of_next(count); });
    add_latencies(figures, std::move(latencies));
    client->settle();
    return figures;
  };
}

}  // namespace belga::bench
