// Tasks whose figures are the kernel's counts. Each has one round.
#include <csignal>

#include "worker/history.hpp"
#include "worker/kernel.hpp"
#include "worker/programs.hpp"
#include "worker/transfer_count.hpp"

namespace belga::bench {
namespace {

struct Requests {
  std::uint64_t warmup;
  std::uint64_t counted;
  std::function<trace::Generator::Step()> next;
};

Requests requests_of(const Job& job) {
  if (!job.trace.empty()) {
    std::vector<trace::Generator::Step> steps = traced_steps(job);
    const std::size_t count = steps.size();
    return {count / 2, count - count / 2,
            [steps = std::move(steps), done = std::size_t{0}]() mutable { return steps[done++]; }};
  }
  if (job.workload == "fill") {
    return {job.warmup, job.requests,
            [shuffle = trace::Permutation(job.records, 1), done = std::uint64_t{0}]() mutable {
              return trace::Generator::Step{1 + shuffle(done++), true};
            }};
  }
  return {job.warmup, job.requests, [source = job.generator()]() mutable { return source.next(); }};
}

// The largest size that a store's files were seen to have.
class SpaceWatch {
 public:
  explicit SpaceWatch(std::filesystem::path directory) : directory_(std::move(directory)) {}

  void note_writes(std::size_t count) {
    constexpr std::size_t writes_between_looks = 2000;
    if ((unseen_writes_ += count) < writes_between_looks) return;
    unseen_writes_ = 0;
    most_bytes_ = std::max(most_bytes_, bytes_in(directory_));
  }
  std::uint64_t most_bytes() const { return most_bytes_; }

 private:
  std::filesystem::path directory_;
  std::size_t unseen_writes_ = 0;
  std::uint64_t most_bytes_ = 0;
};

class Server {
 public:
  Server(Peer& peer, const Job& job) : peer_(peer), job_(job) {}

  void serve(Requests& requests, std::uint64_t count) {
    std::string answer;
    for (std::uint64_t i = 0; i < count; ++i) {
      const trace::Generator::Step step = requests.next();
      const std::string key = padded_key(job_.absent ? 2 * step.key - 1 : step.key, job_.key_bytes);
      if (step.put) {
        write(key);
      } else if (const bool found = peer_.get(key, answer); !job_.absent) {
        if (found || job_.erase_share == 0) check_answer(key, found, answer);
      } else if (found) {
        throw std::runtime_error("an absent key was found");
      }
    }
    commit();
  }
  std::uint64_t most_bytes() const { return space_.most_bytes(); }

 private:
  void write(std::string_view key) {
    space_.note_writes(1);
    if (job_.batch == 1 && job_.erase_share == 0) return peer_.put(key, value_.next_of(key));
    if (random_.fraction() < job_.erase_share) {
      edits_.push_back({Edit::Kind::erase, std::string(key)});
    } else {
      edits_.push_back({Edit::Kind::put, std::string(key), std::string(value_.next_of(key))});
    }
    if (edits_.size() == job_.batch) commit();
  }
  void commit() {
    if (!edits_.empty()) peer_.apply(edits_);
    edits_.clear();
  }

  Peer& peer_;
  const Job& job_;
  Value value_{job_.value_bytes};
  trace::Random random_{1};
  std::vector<Edit> edits_;
  SpaceWatch space_{job_.settings.directory};
};

std::uint64_t data_bytes_of(const Job& job) {
  std::uint64_t bytes = 0;
  for (const RecordSource next = records_of(job); const std::optional<Record> record = next();)
    bytes += record->key.size() + record->value.size();
  return bytes;
}

Figures count_program(const Job& job, const std::function<void(ProgramStore&)>& program) {
  std::unique_ptr<Peer> peer = open_peer(job.settings);
  TransferCount count(*peer);
  SpaceWatch space(job.settings.directory);
  ProgramStore store(*peer, [&space](std::size_t writes) { space.note_writes(writes); });
  program(store);

  Figures figures = count.close_store();
  figures["moved_bytes"] =
      (figures["reads"] + figures["writes"]) * page_bytes + figures["log_bytes"];
  figures["file_bytes"] = bytes_in(job.settings.directory);
  figures["most_bytes"] = space.most_bytes();
  peer.reset();
  open_peer(job.settings)->visit("", "\xff\xff", Peer::Order::ascending, [&](Record record) {
    figures["data_bytes"] += record.key.size() + record.value.size();
    return true;
  });
  return figures;
}

}  // namespace

Round transfers_task(const Job& job) {
  return [job = countable(job)] {
    Requests requests = requests_of(job);
    const std::unique_ptr<Peer> peer = open_peer(job.settings);
    if (job.load_first) peer->load(records_of(job));
    Server server(*peer, job);
    server.serve(requests, requests.warmup);
    TransferCount count(*peer);
    server.serve(requests, requests.counted);

    Figures figures = count.close_store();
    figures["requests"] = requests.counted;
    figures["io_per_request"] = (figures["reads"] + figures["writes"]) / requests.counted;
    figures["file_bytes"] = bytes_in(job.settings.directory);
    figures["most_bytes"] = server.most_bytes();
    figures["data_bytes"] = data_bytes_of(job);
    return figures;
  };
}

Round program_task(const Job& job) {
  return [job = countable(job)] {
    return count_program(job,
                         [&](ProgramStore& store) { run_program(job.workload, store, job.scale); });
  };
}

Round history_task(const Job& job) {
  return [job = countable(job), history = read_history(job.trace)] {
    Figures figures =
        count_program(job, [&](ProgramStore& store) { replay_history(history, store); });
    figures["io_per_request"] = (figures["reads"] + figures["writes"]) / history.size();
    return figures;
  };
}

Round open_task(const Job& job) {
  forgo_io_uring();
  return [job]() -> Figures {
    std::unique_ptr<Peer> peer;
    const CallBytes before = process_call_bytes();
    const double seconds = seconds_of([&] { peer = open_peer(job.settings); });
    const CallBytes after = process_call_bytes();
    return {{"seconds", seconds},
            {"reads", in_pages(after.read - before.read)},
            {"writes", in_pages(after.written - before.written)}};
  };
}

// Serves the requests, and has its process killed with the store open.
Round crash_task(const Job& job) {
  const std::unique_ptr<Peer> peer = open_peer(job.settings);
  Requests requests = requests_of(job);
  Server(*peer, job).serve(requests, requests.counted);
  std::raise(SIGKILL);
  throw std::runtime_error("the process outlived its kill");
}

}  // namespace belga::bench
