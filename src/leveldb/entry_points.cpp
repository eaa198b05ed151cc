// The four functions that take the place of LevelDB's. Programs reach all else through the virtual
// calls of what these return.
#include <dlfcn.h>
#include <leveldb/cache.h>
#include <leveldb/comparator.h>

#include "as_leveldb/database.hpp"
#include "as_leveldb/log.hpp"
#include "as_leveldb/repair.hpp"
#include "as_leveldb/status.hpp"

namespace belga::as_leveldb {
namespace {

using leveldb::Status;

// Finds LevelDB's own function under the name that the linker gave to ours.
template <typename Function>
Function* real(Function* ours) {
  Dl_info found{};
  void* next = nullptr;
  if (::dladdr(reinterpret_cast<void*>(ours), &found) != 0)
    next = ::dlsym(RTLD_NEXT, found.dli_sname);
  if (next == nullptr)
    throw Error(ErrorCode::io, "libbelga-leveldb.so must be loaded before libleveldb.so");
  return reinterpret_cast<Function*>(next);
}

// LevelDB's cache, for any database that it serves itself, and its capacity for ours.
class SizedCache final : public leveldb::Cache {
 public:
  explicit SizedCache(std::size_t capacity)
      : capacity_(capacity), cache_(real(&leveldb::NewLRUCache)(capacity)) {}

  std::size_t capacity() const { return capacity_; }

  Handle* Insert(const leveldb::Slice& key, void* value, std::size_t charge,
                 void (*deleter)(const leveldb::Slice&, void*)) override {
    return cache_->Insert(key, value, charge, deleter);
  }
  Handle* Lookup(const leveldb::Slice& key) override { return cache_->Lookup(key); }
  void Release(Handle* handle) override { cache_->Release(handle); }
  void* Value(Handle* handle) override { return cache_->Value(handle); }
  void Erase(const leveldb::Slice& key) override { cache_->Erase(key); }
  std::uint64_t NewId() override { return cache_->NewId(); }
  void Prune() override { cache_->Prune(); }
  std::size_t TotalCharge() const override { return cache_->TotalCharge(); }

  // A program's own cache may have no type information, so the tables of virtual calls are
  // compared.
  static const SizedCache* of(const leveldb::Cache* cache) {
    const SizedCache sample(0);
    const auto table_of = [](const void* object) {
      return *static_cast<const void* const*>(object);
    };
    return cache != nullptr && table_of(cache) == table_of(&sample)
               ? static_cast<const SizedCache*>(cache)
               : nullptr;
  }

 private:
  std::size_t capacity_;
  std::unique_ptr<leveldb::Cache> cache_;
};

std::size_t cache_bytes_of(const leveldb::Options& options) {
  constexpr std::size_t leveldb_default = 8 << 20;
  const SizedCache* const cache = SizedCache::of(options.block_cache);
  return cache != nullptr ? cache->capacity() : leveldb_default;
}

// Names what only LevelDB can serve, or is null.
const char* custom_part_of(const leveldb::Options& options) {
  if (options.env != leveldb::Env::Default()) return "Env";
  return options.comparator != leveldb::BytewiseComparator() ? "comparator" : nullptr;
}

bool is_ours(const leveldb::Options& options, const std::string& name) {
  // A program's own Env may have files that are not on the disk.
  const bool is_on_disk =
      options.env == leveldb::Env::Default() || options.env->FileExists(name + "/belga.db");
  return is_on_disk && owner_of(name) == Owner::belga;
}

void note_in_log(const leveldb::Options& options, const std::string& name,
                 const std::string& line) {
  if (options.info_log != nullptr) return log_to(options.info_log, "%s", line.c_str());
  leveldb::WritableFile* opened = nullptr;
  if (!options.env->NewAppendableFile(name + "/LOG", &opened).ok()) return;
  const std::unique_ptr<leveldb::WritableFile> log(opened);
  log->Append(line + "\n");
  log->Close();
}

leveldb::DB* open_database(const leveldb::Options& options, const std::string& name) {
  const char* const custom = custom_part_of(options);
  if (custom == nullptr) {
    if (owner_of(name) != Owner::leveldb)
      return new Database(options, name, cache_bytes_of(options));
    throw Failure(Status::NotSupported(
        name, "it holds a LevelDB database; convert it with belga-leveldb to-belga"));
  }
  const std::string reason = std::string("the program has its own ") + custom;
  if (is_ours(options, name)) {
    throw Failure(Status::InvalidArgument(
        name, "it holds a Belga store, and " + reason + "; see belga-leveldb to-leveldb"));
  }
  leveldb::DB* db = nullptr;
  require_ok(real(&leveldb::DB::Open)(options, name, &db));
  note_in_log(options, name, "Belga leaves " + name + " to LevelDB, because " + reason);
  return db;
}

}  // namespace
}  // namespace belga::as_leveldb

namespace leveldb {

using namespace belga::as_leveldb;

Status DB::Open(const Options& options, const std::string& name, DB** dbptr) {
  *dbptr = nullptr;
  return guarded([&] { *dbptr = open_database(options, name); });
}

Status DestroyDB(const std::string& name, const Options& options) {
  return guarded([&] {
    is_ours(options, name) ? destroy(name) : require_ok(real(&DestroyDB)(name, options));
  });
}

Status RepairDB(const std::string& dbname, const Options& options) {
  return guarded([&] {
    if (is_ours(options, dbname)) return repair(dbname);
    // LevelDB would leave an empty database of its own where it finds none.
    if (custom_part_of(options) == nullptr && owner_of(dbname) == Owner::nobody)
      throw Failure(Status::IOError(dbname, "repair found no files"));
    require_ok(real(&RepairDB)(dbname, options));
  });
}

Cache* NewLRUCache(std::size_t capacity) { return new SizedCache(capacity); }

}  // namespace leveldb
