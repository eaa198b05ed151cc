// LevelDB. By default it maps its tables, which escapes both the budget and the kernel's counts,
// so here it reads them with pread.
#include <fcntl.h>
#include <leveldb/cache.h>
#include <leveldb/db.h>
#include <leveldb/env.h>
#include <leveldb/filter_policy.h>
#include <leveldb/write_batch.h>
#include <unistd.h>

#include <cstring>

#include "lsm.hpp"
#include "worker/task.hpp"

namespace belga::bench {
namespace {

leveldb::Slice slice(std::string_view bytes) { return {bytes.data(), bytes.size()}; }

class UnmappedTable final : public leveldb::RandomAccessFile {
 public:
  UnmappedTable(int descriptor, bool direct) : descriptor_(descriptor), direct_(direct) {}
  ~UnmappedTable() override { ::close(descriptor_); }

  leveldb::Status Read(std::uint64_t offset, std::size_t bytes, leveldb::Slice* result,
                       char* into) const override {
    const ssize_t got = (direct_ ? direct_pread : ::pread)(descriptor_, into, bytes, offset);
    if (got < 0) return leveldb::Status::IOError(std::strerror(errno));
    *result = {into, static_cast<std::size_t>(got)};
    return {};
  }

 private:
  int descriptor_;
  bool direct_;
};

class UnmappedEnv final : public leveldb::EnvWrapper {
 public:
  explicit UnmappedEnv(bool direct) : EnvWrapper(Env::Default()), direct_(direct) {}

  leveldb::Status NewRandomAccessFile(const std::string& name,
                                      leveldb::RandomAccessFile** file) override {
    const int descriptor = ::open(name.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return leveldb::Status::IOError(name, std::strerror(errno));
    *file = new UnmappedTable(descriptor, direct_);
    return {};
  }

 private:
  bool direct_;
};

class LevelPeer final : public LsmPeer {
 public:
  explicit LevelPeer(const Settings& settings) : environment_(settings.direct) {
    writing_.sync = settings.sync;
    leveldb::Options options;
    options.create_if_missing = true;
    if (!settings.keeps_defaults) tune(options, settings);
    leveldb::DB* db = nullptr;
    check(leveldb::DB::Open(options, settings.directory, &db));
    db_.reset(db);
  }

  void load(const RecordSource& next) override {
    constexpr std::size_t batch_bytes = 64 << 10;
    leveldb::WriteBatch batch;
    while (const std::optional<Record> record = next()) {
      batch.Put(slice(record->key), slice(record->value));
      if (batch.ApproximateSize() < batch_bytes) continue;
      check(db_->Write({}, &batch));
      batch.Clear();
    }
    check(db_->Write({}, &batch));
    db_->CompactRange(nullptr, nullptr);
  }
  bool get(std::string_view key, std::string& value) override {
    return found(db_->Get({}, slice(key), &value));
  }
  void put(std::string_view key, std::string_view value) override {
    check(db_->Put(writing_, slice(key), slice(value)));
  }
  void erase(std::string_view key) override { check(db_->Delete(writing_, slice(key))); }
  ScanTotals scan(std::string_view from, std::uint64_t limit) override {
    const std::unique_ptr<leveldb::Iterator> cursor(db_->NewIterator({}));
    cursor->Seek(slice(from));
    return scan_with(*cursor, limit);
  }
  void apply(std::span<const Edit> edits) override {
    leveldb::WriteBatch batch;
    for (const auto& [kind, key, value] : edits) {
      if (kind == Edit::Kind::put) batch.Put(key, value);
      if (kind == Edit::Kind::erase) batch.Delete(key);
      if (kind != Edit::Kind::erase_range) continue;
      // It erases no ranges, so a program must find their keys.
      check(db_->Write(writing_, &batch));
      batch.Clear();
      visit(key, value, Order::ascending, [&](Record record) {
        batch.Delete(slice(record.key));
        return true;
      });
    }
    check(db_->Write(writing_, &batch));
  }
  void visit(const std::string& from, const std::string& to, Order order,
             const Visit& visit) override {
    const std::unique_ptr<leveldb::Iterator> cursor(db_->NewIterator({}));
    const bool ascends = order == Order::ascending;
    cursor->Seek(ascends ? from : to);
    if (!ascends) cursor->Valid() ? cursor->Prev() : cursor->SeekToLast();
    for (; cursor->Valid(); ascends ? cursor->Next() : cursor->Prev()) {
      const Record record{{cursor->key().data(), cursor->key().size()},
                          {cursor->value().data(), cursor->value().size()}};
      if (record.key < from || record.key >= to || !visit(record)) break;
    }
    check(cursor->status());
  }
  void close() override { db_.reset(); }

 private:
  void tune(leveldb::Options& options, const Settings& settings) {
    const std::size_t budget = cache_bytes(settings);
    cache_.reset(leveldb::NewLRUCache(budget - std::min(budget, index_bytes(settings))));
    options.env = &environment_;
    options.compression = leveldb::kNoCompression;
    options.block_size = page_bytes;
    options.block_cache = cache_.get();
    if (settings.filters) options.filter_policy = filter_.get();
    if (settings.writes) options.write_buffer_size = write_buffer_bytes(settings);
  }

  // Indexes and filters are held beside the cache. An entry has three lengths, a 16-byte internal
  // key, a block handle and a restart point.
  static std::size_t index_bytes(const Settings& settings) {
    constexpr std::size_t entry_bytes = 3 + 16 + 5 + 4;
    constexpr std::size_t keys_per_block = page_bytes / (3 + 9 + standard_value_bytes);
    const std::size_t filter_bytes = settings.filters ? keys_per_block * bloom_bits_per_key / 8 : 0;
    return bytes_in(settings.directory) / page_bytes * (entry_bytes + filter_bytes);
  }

  UnmappedEnv environment_;
  std::unique_ptr<leveldb::Cache> cache_;
  std::unique_ptr<const leveldb::FilterPolicy> filter_{
      leveldb::NewBloomFilterPolicy(bloom_bits_per_key)};
  leveldb::WriteOptions writing_;
  std::unique_ptr<leveldb::DB> db_;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<LevelPeer>(settings);
}

}  // namespace belga::bench
