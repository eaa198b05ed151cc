#include "worker/own_trace.hpp"

#include <sys/mman.h>

#include "storage/descriptor.hpp"
#include "worker/transfer_count.hpp"

namespace belga::bench {
namespace {

// The file is mapped, so that reading it is not among the kernel's counts.
class OwnSteps {
 public:
  explicit OwnSteps(const std::filesystem::path& path) : size_(std::filesystem::file_size(path)) {
    if (size_ == 0) return;
    const auto file = storage::Descriptor::open(AT_FDCWD, path.c_str(), O_RDONLY);
    start_ = ::mmap(nullptr, size_, PROT_READ, MAP_SHARED, file.number(), 0);
    if (start_ == MAP_FAILED) storage::throw_system_error(errno, "map " + path.string());
    at_ = static_cast<const char*>(start_);
  }
  ~OwnSteps() { ::munmap(start_, size_); }
  OwnSteps(const OwnSteps&) = delete;
  OwnSteps& operator=(const OwnSteps&) = delete;

  std::optional<OwnStep> next() {
    if (at_ == static_cast<const char*>(start_) + size_) return std::nullopt;
    return take_step(at_);
  }

 private:
  std::size_t size_;
  void* start_ = nullptr;
  const char* at_ = nullptr;
};

class OwnServer {
 public:
  explicit OwnServer(Peer& peer) : peer_(peer) {}

  void serve(const OwnStep& step) {
    using Kind = OwnStep::Kind;
    if (step.kind == Kind::get) {
      answers += peer_.get(step.key, value_) ? 1 + value_.size() : 0;
    } else if (step.kind >= Kind::scan) {
      scan(step, step.kind == Kind::scan ? Peer::Order::ascending : Peer::Order::descending);
    } else {
      const Edit::Kind kind = step.kind == Kind::put     ? Edit::Kind::put
                              : step.kind == Kind::erase ? Edit::Kind::erase
                                                         : Edit::Kind::erase_range;
      edits_.push_back({kind, std::string(step.key), std::string(step.value)});
      if (step.count == 0) commit();
    }
  }
  void commit() {
    if (!edits_.empty()) peer_.apply(edits_);
    edits_.clear();
  }

  std::uint64_t answers = 0;  // A sum over all that was read, which every peer must agree on.

 private:
  void scan(const OwnStep& step, Peer::Order order) {
    std::uint64_t left = step.count;
    if (left == 0 || step.key >= step.value) return;
    peer_.visit(std::string(step.key), std::string(step.value), order, [&](Record record) {
      answers += record.key.size() + record.value.size();
      return --left != 0;
    });
  }

  Peer& peer_;
  std::vector<Edit> edits_;
  std::string value_;
};

}  // namespace

Round own_trace_task(const Job& job) {
  return [job = countable(job)] {
    const std::filesystem::path prepared = job.trace;
    {
      OwnSteps records(prepared / own_records_file);
      const std::unique_ptr<Peer> loader = open_peer(job.settings);
      loader->load([&]() -> std::optional<Record> {
        const std::optional<OwnStep> step = records.next();
        return step ? std::optional(Record{step->key, step->value}) : std::nullopt;
      });
      loader->close();
    }
    OwnSteps requests(prepared / own_requests_file);
    const std::unique_ptr<Peer> peer = open_peer(job.settings);
    OwnServer server(*peer);
    TransferCount count(*peer);
    while (const std::optional<OwnStep> step = requests.next()) server.serve(*step);
    server.commit();
    Figures figures = count.close_store();
    figures["file_bytes"] = bytes_in(job.settings.directory);
    figures["answers"] = server.answers;
    return figures;
  };
}

}  // namespace belga::bench
