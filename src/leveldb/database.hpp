#pragma once

#include <leveldb/db.h>

#include <atomic>
#include <list>
#include <mutex>

#include "as_leveldb/directory.hpp"
#include "belga/db.hpp"

namespace belga::as_leveldb {

// LevelDB's DB on a store. The store has no `sync`, and is synced for each write that asks.
class Database final : public leveldb::DB {
 public:
  // The directory must not be LevelDB's.
  Database(const leveldb::Options& options, const std::string& name, std::size_t cache_bytes);
  ~Database() override;

  leveldb::Status Put(const leveldb::WriteOptions& options, const leveldb::Slice& key,
                      const leveldb::Slice& value) override;
  leveldb::Status Delete(const leveldb::WriteOptions& options, const leveldb::Slice& key) override;
  leveldb::Status Write(const leveldb::WriteOptions& options,
                        leveldb::WriteBatch* updates) override;
  leveldb::Status Get(const leveldb::ReadOptions& options, const leveldb::Slice& key,
                      std::string* value) override;
  leveldb::Iterator* NewIterator(const leveldb::ReadOptions& options) override;
  const leveldb::Snapshot* GetSnapshot() override;
  void ReleaseSnapshot(const leveldb::Snapshot* snapshot) override;
  bool GetProperty(const leveldb::Slice& property, std::string* value) override;
  void GetApproximateSizes(const leveldb::Range* ranges, int count, std::uint64_t* sizes) override;
  void CompactRange(const leveldb::Slice* begin, const leveldb::Slice* end) override;

 private:
  // LevelDB's call cannot fail, so a failure waits for the snapshot's first use.
  struct HeldSnapshot final : leveldb::Snapshot {
    std::optional<belga::Snapshot> state;
    leveldb::Status failure;
    std::list<HeldSnapshot>::iterator place;
  };

  static const belga::Snapshot& state_of(const leveldb::Snapshot* snapshot);
  template <typename Change>
  leveldb::Status write(const leveldb::WriteOptions& options, const Change& change);
  void sync_writes_so_far();
  void log_failure(const leveldb::Status& status) const;
  std::optional<std::string> property_named(std::string_view name) const;

  Directory directory_;
  std::unique_ptr<leveldb::Logger> own_log_;
  leveldb::Logger* log_;
  Db db_;
  bool is_recording_ = false;

  std::mutex sync_mutex_;
  std::atomic<std::uint64_t> sync_requests_ = 0;
  std::uint64_t synced_requests_ = 0;
  std::mutex snapshots_mutex_;
  std::list<HeldSnapshot> snapshots_;
};

}  // namespace belga::as_leveldb
