#include "as_leveldb/database.hpp"

#include <leveldb/write_batch.h>

#include <algorithm>
#include <cmath>

#include "as_leveldb/iterator.hpp"
#include "as_leveldb/log.hpp"
#include "as_leveldb/recordings.hpp"
#include "as_leveldb/status.hpp"

namespace belga::as_leveldb {
namespace {

namespace fs = std::filesystem;
using leveldb::Status;

// LevelDB holds up to two write buffers, and keeps each within these limits.
std::size_t budget_for(const leveldb::Options& options, std::size_t cache_bytes) {
  constexpr std::size_t most_cache_bytes = std::size_t{1} << 38;
  return std::min(cache_bytes, most_cache_bytes) +
         2 * std::clamp<std::size_t>(options.write_buffer_size, 64 << 10, 1 << 30);
}

// LevelDB too makes the directory before it looks at its options.
fs::path made(const std::string& name) {
  if (leveldb::Env::Default()->CreateDir(name).ok()) make_durable(fs::absolute(name) / "..");
  return name;
}

std::unique_ptr<leveldb::Logger> open_log(const Directory& directory) {
  leveldb::Env* const env = leveldb::Env::Default();
  env->RenameFile(directory.path() / "LOG", directory.path() / "LOG.old");
  leveldb::Logger* log = nullptr;
  env->NewLogger(directory.path() / "LOG", &log);  // A database works without one.
  return std::unique_ptr<leveldb::Logger>(log);
}

Db open_store(const Directory& directory, const leveldb::Options& options, std::size_t budget) {
  const std::string name = directory.path();
  const Owner owner = owner_of(directory.path());
  if (owner == Owner::leveldb) require_ok(Status::IOError(name, "it was converted meanwhile"));
  if (owner == Owner::belga && options.error_if_exists)
    require_ok(Status::InvalidArgument(name, "exists (error_if_exists is true)"));
  if (owner == Owner::nobody) {
    if (!options.create_if_missing)
      require_ok(Status::InvalidArgument(name, "does not exist (create_if_missing is false)"));
    directory.remove_spare_store();
    Db(directory.spare_store()).close();
  }
  directory.claim();
  return Db(directory.store(), {.memory_bytes = budget, .create_if_missing = false, .sync = false});
}

// No record has a key over the limit, so erasing one has nothing to do.
class BatchCopier final : public leveldb::WriteBatch::Handler {
 public:
  void Put(const leveldb::Slice& key, const leveldb::Slice& value) override {
    if (status.ok()) status = guarded([&] { batch.put(view_of(key), view_of(value)); });
  }
  void Delete(const leveldb::Slice& key) override {
    if (status.ok() && key.size() <= max_key_bytes)
      status = guarded([&] { batch.erase(view_of(key)); });
  }

  WriteBatch batch;
  Status status;  // Nothing may be thrown through LevelDB's code.
};

std::string number_text(double number) {
  return number == std::floor(number) ? std::to_string(std::llround(number))
                                      : std::to_string(number);
}

}  // namespace

Database::Database(const leveldb::Options& options, const std::string& name,
                   std::size_t cache_bytes)
    : directory_(made(name)),
      own_log_(options.info_log == nullptr ? open_log(directory_) : nullptr),
      log_(options.info_log == nullptr ? own_log_.get() : options.info_log),
      db_(open_store(directory_, options, budget_for(options, cache_bytes))) {
  log_to(log_, "Belga serves %s, with %zu bytes of memory", name.c_str(),
         db_.options().memory_bytes);
  log_failure(guarded([&] {
    const std::optional<std::string> trace = start_recording(db_);
    is_recording_ = trace.has_value();
    if (trace) log_to(log_, "Belga records %s in %s", name.c_str(), trace->c_str());
  }));
}

Database::~Database() {
  if (is_recording_) forget_recording(db_);
  snapshots_.clear();
  log_failure(guarded([this] { db_.close(); }));
}

void Database::log_failure(const Status& status) const {
  if (!status.ok()) log_to(log_, "Belga: %s", status.ToString().c_str());
}

// One sync serves all the threads that had asked when it began.
void Database::sync_writes_so_far() {
  const std::uint64_t request = ++sync_requests_;
  const std::lock_guard lock(sync_mutex_);
  if (synced_requests_ >= request) return;
  const std::uint64_t covered = sync_requests_;
  db_.sync();
  synced_requests_ = covered;
}

template <typename Change>
Status Database::write(const leveldb::WriteOptions& options, const Change& change) {
  return guarded([&] {
    change();
    if (options.sync) sync_writes_so_far();
  });
}

Status Database::Put(const leveldb::WriteOptions& options, const leveldb::Slice& key,
                     const leveldb::Slice& value) {
  return write(options, [&] { db_.put(view_of(key), view_of(value)); });
}

Status Database::Delete(const leveldb::WriteOptions& options, const leveldb::Slice& key) {
  return write(options, [&] {
    if (key.size() <= max_key_bytes) db_.erase(view_of(key));
  });
}

Status Database::Write(const leveldb::WriteOptions& options, leveldb::WriteBatch* updates) {
  return write(options, [&] {
    BatchCopier copier;
    if (updates != nullptr) require_ok(updates->Iterate(&copier));
    require_ok(copier.status);
    db_.write(copier.batch);
  });
}

const Snapshot& Database::state_of(const leveldb::Snapshot* snapshot) {
  const auto& held = static_cast<const HeldSnapshot&>(*snapshot);
  if (!held.state) throw Failure(held.failure);
  return *held.state;
}

Status Database::Get(const leveldb::ReadOptions& options, const leveldb::Slice& key,
                     std::string* value) {
  bool found = false;
  const Status status = guarded([&] {
    const Reader& reader =
        options.snapshot != nullptr ? static_cast<const Reader&>(state_of(options.snapshot)) : db_;
    found = reader.get(view_of(key), *value);
  });
  return status.ok() && !found ? Status::NotFound({}) : status;
}

leveldb::Iterator* Database::NewIterator(const leveldb::ReadOptions& options) {
  leveldb::Iterator* iterator = nullptr;
  const Status status = guarded([&] {
    iterator =
        new_iterator(options.snapshot != nullptr ? state_of(options.snapshot) : db_.snapshot());
  });
  return status.ok() ? iterator : leveldb::NewErrorIterator(status);
}

const leveldb::Snapshot* Database::GetSnapshot() {
  const std::lock_guard lock(snapshots_mutex_);
  HeldSnapshot& held = snapshots_.emplace_front();
  held.place = snapshots_.begin();
  held.failure = guarded([&] { held.state = db_.snapshot(); });
  return &held;
}

void Database::ReleaseSnapshot(const leveldb::Snapshot* snapshot) {
  const std::lock_guard lock(snapshots_mutex_);
  snapshots_.erase(static_cast<const HeldSnapshot*>(snapshot)->place);
}

// The store is one file, which is shown as one table on level 0.
std::optional<std::string> Database::property_named(std::string_view name) const {
  constexpr std::string_view files_at = "leveldb.num-files-at-level";
  if (name.starts_with(files_at)) {
    const std::string_view level = name.substr(files_at.size());
    if (level.size() != 1 || level[0] < '0' || level[0] > '6') return std::nullopt;
    return level == "0" ? "1" : "0";
  }
  const std::map<std::string, double> metrics = db_.metrics();
  if (name == "leveldb.sstables")
    return "--- level 0 ---\n belga.db:" + number_text(metrics.at("file_bytes")) + "\n";
  if (name == "leveldb.approximate-memory-usage") {
    return number_text(metrics.at("memory_page_bytes") + metrics.at("memory_buffer_bytes") +
                       metrics.at("memory_bitmap_bytes") + metrics.at("memory_advisor_bytes"));
  }
  std::string all;
  for (const auto& [metric, value] : metrics) {
    if (name == "belga." + metric) return number_text(value);
    all += metric + " " + number_text(value) + "\n";
  }
  return name == "leveldb.stats" ? std::optional(all) : std::nullopt;
}

bool Database::GetProperty(const leveldb::Slice& property, std::string* value) {
  std::optional<std::string> text;
  log_failure(guarded([&] { text = property_named(view_of(property)); }));
  *value = text.value_or("");
  return text.has_value();
}

void Database::GetApproximateSizes(const leveldb::Range* ranges, int count, std::uint64_t* sizes) {
  for (int at = 0; at < count; ++at) {
    sizes[at] = 0;
    log_failure(guarded([&] {
      sizes[at] = db_.approximate_bytes({ranges[at].start.ToString(), ranges[at].limit.ToString()});
    }));
  }
}

// A store is repacked whole or not at all, so a small range gets only a checkpoint.
void Database::CompactRange(const leveldb::Slice* begin, const leveldb::Slice* end) {
  log_failure(guarded([&] {
    Range range;
    if (begin != nullptr) range.from = begin->ToString();
    if (end != nullptr) range.to = end->ToString() + '\0';
    4 * db_.approximate_bytes(range) >= db_.approximate_bytes() ? db_.compact() : db_.checkpoint();
  }));
}

}  // namespace belga::as_leveldb
