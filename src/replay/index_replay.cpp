#include "replay/measure.hpp"
#include "storage/volume.hpp"
#include "store/access.hpp"
#include "store/admin/inspection.hpp"
#include "store/admin/maintenance.hpp"

namespace belga::replayer {
namespace {

// Values that the trace does not give. Each differs from the last, so that no put is a no-op.
class FillerValues {
 public:
  explicit FillerValues(std::uint64_t usual_bytes) : usual_bytes_(usual_bytes) {}

  std::string_view next(const std::optional<std::uint64_t>& bytes) {
    constexpr std::size_t counter_letters = 8;
    const std::size_t size = bytes.value_or(usual_bytes_);
    if (filler_.size() < size) filler_.resize(size, 'a');
    for (std::size_t at = 0; at < std::min(size, counter_letters); ++at) {
      if (++filler_[at] <= 'z') break;
      filler_[at] = 'a';
    }
    return std::string_view(filler_).substr(0, size);
  }

 private:
  std::uint64_t usual_bytes_;
  std::string filler_;
};

class IndexSubject : public Subject {
 public:
  IndexSubject(Db& db, std::uint64_t value_bytes)
      : db_(db), engine_(store::Access::engine(db)), values_(value_bytes) {}

  // Loads 1..N, or the keys that the trace expects to find. Gives their number.
  std::uint64_t load(const trace::Ranks& ranks, const ReplaySettings& settings) {
    constexpr std::uint64_t keys_between_progress = 1024;
    std::uint64_t rank = 0;
    std::uint64_t loaded = 0;
    trace::StoredKey number(0);
    db_.bulk_load([&]() -> std::optional<Record> {
      while (rank < ranks.keys()) {
        if (rank % keys_between_progress == 0 && settings.progress) settings.progress(std::nullopt);
        number = trace::StoredKey(++rank);
        const trace::KeyFacts facts = ranks.table() ? *ranks.table()->in_order()[rank - 1]
                                                    : trace::KeyFacts{number.bytes(), 0, {}, true};
        if (!facts.exists_at_start) continue;
        ++loaded;
        return Record{facts.bytes, values_.next(facts.value_bytes)};
      }
      return std::nullopt;
    });
    store::empty_pool(engine_);
    return loaded;
  }

  bool run(std::size_t /*place*/, const trace::Request& request) override {
    const trace::StoredKey key(request);
    if (request.op == trace::Op::get) return db_.get(key.bytes(), found_value_);
    if (request.op == trace::Op::put) {
      db_.put(key.bytes(), request.value ? *request.value : values_.next(request.value_bytes));
    } else if (request.op == trace::Op::del) {
      db_.erase(key.bytes());
    } else if (request.scan_length != 0) {
      Cursor cursor = db_.scan({.from = std::string(key.bytes())});
      for (std::uint64_t seen = 1; seen < request.scan_length && cursor.valid(); ++seen) {
        cursor.next();
      }
    }
    return false;
  }

  void write_back() override { store::checkpoint(engine_); }

  Cost cost() const override {
    const IoStats stats = db_.io_stats();
    return {stats.page_reads, stats.page_writes, 0, engine_.tree().path_switches(),
            stats.log_bytes};
  }

 private:
  Db& db_;
  store::Engine& engine_;
  FillerValues values_;
  std::string found_value_;
};

Db create_replay_store(const IndexSetup& setup) {
  const bool direct = setup.device == lab::Device::direct;
  Options options = setup.options;
  options.background = false;  // A thread would make the counts differ from run to run.
  if (!setup.db.empty()) {
    return store::Access::open(
        storage::disk_volume(setup.db, {direct, store::file_options(options).transfers}), options);
  }
  const storage::DeviceKind kind = direct ? storage::DeviceKind::direct
                                   : setup.device == lab::Device::memory
                                       ? storage::DeviceKind::memory
                                       : storage::DeviceKind::buffered;
  return store::Access::open(
      storage::scratch_volume(kind, setup.scratch_directory, options.io_uring), options);
}

}  // namespace

ReplayResult replay_index(const IndexSetup& setup, const trace::Ranks& ranks,
                          const ReplaySettings& settings) {
  const Stopwatch building;
  Db db = create_replay_store(setup);
  store::Engine& engine = store::Access::engine(db);
  IndexSubject subject(db, setup.value_bytes);
  ReplayResult result{.name = std::string(store::index_name(setup.options.index)),
                      .is_tree = false,
                      .switches_paths = setup.options.index == Index::belga,
                      .page_bytes = engine.options().page_bytes,
                      .frames = engine.tree().pages().pool().frames(),
                      .device = setup.device,
                      .keys = subject.load(ranks, settings),
                      .build = subject.cost(),
                      .build_seconds = building.seconds()};
  measure(subject, ranks.trace(), settings, result);
  // Any transfer may be the one that is refused.
  if (setup.device == lab::Device::direct && !engine.device().direct())
    result.device = lab::Device::buffered;
  result.file_bytes = engine.device().size();
  db.close();
  return result;
}

}  // namespace belga::replayer
