#include "as_leveldb/conversion.hpp"

#include <leveldb/db.h>
#include <leveldb/write_batch.h>

#include "as_leveldb/directory.hpp"
#include "as_leveldb/status.hpp"
#include "belga/db.hpp"

namespace belga::as_leveldb {
namespace {

namespace fs = std::filesystem;

// The conversion holds the directory's lock from before LevelDB opens until after it has closed.
class LockedAlready final : public leveldb::EnvWrapper {
 public:
  LockedAlready() : EnvWrapper(Env::Default()) {}

  leveldb::Status LockFile(const std::string& /*name*/, leveldb::FileLock** lock) override {
    *lock = &token_;
    return {};
  }
  leveldb::Status UnlockFile(leveldb::FileLock* /*lock*/) override { return {}; }

 private:
  leveldb::FileLock token_;
};

std::unique_ptr<leveldb::DB> open_leveldb(const fs::path& path, leveldb::Env& env, bool is_new) {
  leveldb::Options options;
  options.env = &env;
  options.create_if_missing = options.error_if_exists = is_new;
  options.paranoid_checks = true;  // Otherwise it would drop damaged records in silence.
  leveldb::DB* db = nullptr;
  require_ok(leveldb::DB::Open(options, path, &db));
  return std::unique_ptr<leveldb::DB>(db);
}

std::uint64_t copy_to_store(const fs::path& from, const fs::path& to) {
  LockedAlready env;
  const std::unique_ptr<leveldb::DB> source = open_leveldb(from, env, /*is_new=*/false);
  leveldb::ReadOptions reading;
  reading.verify_checksums = true;
  reading.fill_cache = false;
  const std::unique_ptr<leveldb::Iterator> place(source->NewIterator(reading));
  std::uint64_t records = 0;
  Db db(to);
  db.bulk_load([&]() -> std::optional<Record> {
    records == 0 ? place->SeekToFirst() : place->Next();
    if (!place->Valid()) return std::nullopt;
    ++records;
    return Record{view_of(place->key()), view_of(place->value())};
  });
  require_ok(place->status());
  db.close();
  return records;
}

std::uint64_t copy_to_leveldb(const fs::path& from, const fs::path& to) {
  constexpr std::size_t batch_bytes = 1 << 20;
  Db db(from, {.create_if_missing = false});
  if (!db.tables().empty())
    throw Error(ErrorCode::invalid_argument,
                from.string() + " has named tables, and LevelDB has none");
  LockedAlready env;
  const std::unique_ptr<leveldb::DB> target = open_leveldb(to, env, /*is_new=*/true);
  std::uint64_t records = 0;
  leveldb::WriteBatch batch;
  for (const auto [key, value] : db.scan()) {
    batch.Put(slice_of(key), slice_of(value));
    ++records;
    if (batch.ApproximateSize() < batch_bytes) continue;
    require_ok(target->Write({}, &batch));
    batch.Clear();
  }
  require_ok(target->Write({}, &batch));
  db.close();
  return records;
}

void require_database(const fs::path& path) {
  if (owner_of(path) == Owner::nobody)
    throw Error(ErrorCode::not_found, path.string() + " holds no database");
}

}  // namespace

std::optional<std::uint64_t> convert_to_belga(const fs::path& path) {
  require_database(path);
  const Directory directory(path);
  std::optional<std::uint64_t> records;
  if (owner_of(path) == Owner::leveldb) {
    if (fs::exists(directory.store())) {
      throw Error(ErrorCode::invalid_argument,
                  path.string() + " holds a LevelDB database and belga.db too; move one away");
    }
    directory.remove_spare_store();
    try {
      records = copy_to_store(path, directory.spare_store());
    } catch (...) {
      directory.remove_spare_store();
      throw;
    }
  }
  directory.claim();
  directory.remove_leveldb_files();
  return records;
}

std::optional<std::uint64_t> convert_to_leveldb(const fs::path& path) {
  require_database(path);
  const Directory directory(path);
  const fs::path spare = path / "leveldb.converting";
  std::optional<std::uint64_t> records;
  if (owner_of(path) == Owner::belga) {
    directory.claim();
    directory.remove_leveldb_files();  // LevelDB would replay a log that a crash has left.
    fs::remove_all(spare);
    try {
      records = copy_to_leveldb(directory.store(), spare);
      for (const fs::path& file : std::vector<fs::path>(fs::directory_iterator(spare), {})) {
        make_durable(file);
        if (file.filename() != "CURRENT") fs::rename(file, path / file.filename());
      }
    } catch (...) {
      fs::remove_all(spare);
      directory.remove_leveldb_files();
      throw;
    }
    directory.rename_durably(directory.store(), directory.spare_store());
    directory.rename_durably(spare / "CURRENT", path / "CURRENT");
  }
  directory.remove_spare_store();
  fs::remove_all(spare);
  return records;
}

}  // namespace belga::as_leveldb
