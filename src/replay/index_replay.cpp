#include <map>

#include "replay/data/filler.hpp"
#include "replay/index_store.hpp"
#include "replay/measure.hpp"
#include "store/access.hpp"
#include "store/admin/inspection.hpp"
#include "store/admin/maintenance.hpp"
#include "trace/access.hpp"

namespace belga::replayer {
namespace {

class IndexSubject : public Subject {
 public:
  IndexSubject(Db& db, const trace::Recording& trace, const DataModel& model)
      : db_(db), engine_(store::Access::engine(db)), trace_(trace), model_(model), values_(model) {}

  trace::Playback playback() const override { return model_.playback; }

  void prepare(std::span<const trace::Request> requests,
               std::span<const trace::Details> details) override {
    details_ = details;
    sizes_.resize(requests.size());
    for (std::size_t at = 0; at < requests.size(); ++at) {
      const trace::Request& put = requests[at];
      if (put.op == trace::Op::put) sizes_[at] = size_of_put(put, trace_, model_);
    }
  }

  bool run(std::size_t place, const trace::Request& request) override {
    const trace::StoredKey stored(request);
    const auto [name, key] = place_of(stored.bytes(), trace_, model_);
    const trace::Details& details = details_[place];
    Table& table = name.empty() ? db_ : named_table(name, request.op);
    if (request.op == trace::Op::get)
      return details.wants_keys ? table.contains(key) : table.get(key, found_value_);
    if (request.op == trace::Op::scan) {
      scan(table, key, details.is_seek ? model_.seek_length : request.scan_length, details);
      return false;
    }
    if (request.op == trace::Op::put) {
      batch_.put_in(table, key, request.value ? *request.value : values_.next(sizes_[place]));
    } else if (details.is_range) {
      batch_.erase_in(table, range_of(key, details));
    } else {
      batch_.erase_in(table, key);
    }
    if (!details.joins_next) commit();
    return false;
  }

  void write_back() override {
    commit();
    store::checkpoint(engine_);
  }

  Cost cost() const override {
    const IoStats stats = db_.io_stats();
    return {stats.page_reads, stats.page_writes, 0, engine_.tree().path_switches(),
            stats.log_bytes};
  }

  const Misfits& misfits() const { return misfits_; }

 private:
  static Range range_of(std::string_view from, const trace::Details& details) {
    return {std::string(from),
            details.end ? std::optional<std::string>(*details.end) : std::nullopt};
  }

  Table& named_table(const std::string& name, trace::Op op) {
    const auto known = tables_.find(name);
    if (known != tables_.end()) return known->second;
    const bool is_read = op == trace::Op::get || op == trace::Op::scan;
    if (is_read && model_.origin && !model_.origin->table(name)) misfits_.absent_table = name;
    return tables_.emplace(name, db_.create_table(name)).first->second;
  }

  void scan(const Table& table, std::string_view from, std::uint64_t length,
            const trace::Details& details) {
    if (length == 0) return;
    const Range range = range_of(from, details);
    Cursor cursor = details.wants_keys ? table.key_cursor(range) : table.cursor(range);
    std::uint64_t seen = 0;
    for (bool is_on_record = details.is_backward ? cursor.seek_last() : cursor.next();
         is_on_record && ++seen < length;) {
      is_on_record = details.is_backward ? cursor.previous() : cursor.next();
    }
    // A recorded scan counts the step that finds the end of its range.
    misfits_.records_wanted += details.end ? length - 1 : length;
    misfits_.records_scanned += seen;
  }

  void commit() {
    db_.write(batch_);
    batch_.clear();
  }

  Db& db_;
  store::Engine& engine_;
  const trace::Recording& trace_;
  const DataModel& model_;
  FillerValues values_;
  std::span<const trace::Details> details_;
  std::vector<std::optional<std::uint64_t>> sizes_;  // Of the puts.
  std::map<std::string, Table> tables_;
  WriteBatch batch_;
  std::string found_value_;
  Misfits misfits_;
};

}  // namespace

ReplayResult replay_index(const IndexSetup& setup, const trace::Trace& trace,
                          const ReplaySettings& settings) {
  const Stopwatch building;
  auto [db, records] = build_store(setup, trace, [&] {
    if (settings.progress) settings.progress(std::nullopt);
  });
  store::Engine& engine = store::Access::engine(db);
  const trace::Recording& recording = trace::Access::recording(trace);
  IndexSubject subject(db, recording, setup.data);
  ReplayResult result{.name = std::string(store::index_name(setup.options.index)),
                      .is_tree = false,
                      .switches_paths = setup.options.index == Index::belga,
                      .page_bytes = engine.options().page_bytes,
                      .frames = engine.tree().pages().pool().frames(),
                      .device = setup.device,
                      .keys = records,
                      .build = subject.cost(),
                      .build_seconds = building.seconds()};
  measure(subject, recording, settings, result);
  // Any transfer may be the one that is refused.
  if (setup.device == lab::Device::direct && !engine.device().direct())
    result.device = lab::Device::buffered;
  result.file_bytes = engine.device().size();
  result.live_bytes = engine.file().tree().total_pages() * result.page_bytes;
  result.misfits = subject.misfits();
  db.close();
  return result;
}

}  // namespace belga::replayer
