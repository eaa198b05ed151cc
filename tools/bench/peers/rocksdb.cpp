// RocksDB, with a share of its budget as a row cache if the settings give one. It compresses
// with zstd, if at all.
#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/listener.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/table.h>
#include <rocksdb/version.h>

#include <atomic>
#include <thread>

#include "lsm.hpp"

namespace belga::bench {
namespace {

// Compressed blocks are small and unaligned, so their bytes say little about the pages read.
class PageRemainders final : public rocksdb::EventListener {
 public:
  bool ShouldBeNotifiedOnFileIO() override { return true; }
  void OnFileReadFinish(const rocksdb::FileOperationInfo& read) override {
    if (read.length == 0) return;
    bytes_ += storage::round_up(read.offset % page_bytes + read.length, page_bytes) - read.length;
  }
  std::uint64_t bytes() const { return bytes_; }

 private:
  std::atomic<std::uint64_t> bytes_ = 0;
};

class RocksPeer final : public LsmPeer {
 public:
  explicit RocksPeer(const Settings& settings) : settings_(settings) {
    writing_.sync = settings.sync;
    // Always opened for writing, because a read-only store bypasses the row cache.
    rocksdb::DB* db = nullptr;
    check(rocksdb::DB::Open(options(), settings.directory, &db));
    db_.reset(db);
    if (settings.sync) fill_logs_for_recycling();
  }

  // Ingested tables land on the last level, as after a full compaction.
  void load(const RecordSource& next) override {
    const rocksdb::Options options = db_->GetOptions();
    std::vector<std::string> tables;
    for (std::optional<Record> record = next(); record;) {
      rocksdb::SstFileWriter table({}, options, nullptr, true, rocksdb::Env::IO_TOTAL,
                                   /*skip_filters=*/!settings_.filters);
      tables.push_back(settings_.directory / ("load-" + std::to_string(tables.size())));
      check(table.Open(tables.back()));
      for (; record && table.FileSize() < options.target_file_size_base; record = next()) {
        check(table.Put(record->key, record->value));
      }
      check(table.Finish());
    }
    rocksdb::IngestExternalFileOptions ingestion;
    ingestion.move_files = true;
    check(db_->IngestExternalFile(tables, ingestion));
  }
  bool get(std::string_view key, std::string& value) override {
    return found(db_->Get(reading_, key, &value));
  }
  void put(std::string_view key, std::string_view value) override {
    check(db_->Put(writing_, key, value));
  }
  void settle() override {
    using Properties = rocksdb::DB::Properties;
    check(db_->Flush({}));
    while (property(Properties::kCompactionPending) + property(Properties::kNumRunningCompactions) >
           0) {
      if (property(Properties::kBackgroundErrors) > 0)
        throw std::runtime_error("a compaction failed");
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }
  void close() override {
    check(db_->Flush({}));
    check(db_->Close());
  }
  std::uint64_t page_remainder_bytes() override { return remainders_->bytes(); }

  ScanTotals scan(std::string_view from, std::uint64_t limit) override {
    const std::unique_ptr<rocksdb::Iterator> cursor(db_->NewIterator(reading_));
    ScanTotals totals;
    for (cursor->Seek(from); cursor->Valid(); cursor->Next()) {
      totals.add(cursor->value().data());
      if (totals.records == limit) break;
    }
    check(cursor->status());
    return totals;
  }

 private:
  // A sync is quicker in a log whose blocks were written before, as in a store that has run a
  // while.
  void fill_logs_for_recycling() {
    const std::string filler(1000, 'f');
    for (int log = 0; log < 3; ++log) {
      for (int i = 0; i < 4000; ++i) check(db_->Put({}, "filler", filler));
      check(db_->Delete(writing_, "filler"));
      settle();
    }
  }

  std::uint64_t property(const std::string& name) const {
    std::uint64_t value = 0;
    if (!db_->GetIntProperty(name, &value)) throw std::runtime_error("RocksDB gives no " + name);
    return value;
  }

  std::size_t cache_share(double share) const {
    return static_cast<std::size_t>(static_cast<double>(cache_bytes(settings_)) * share);
  }

  // One shard, so that a small cache is still one LRU.
  static rocksdb::LRUCacheOptions lru(std::size_t bytes) {
    rocksdb::LRUCacheOptions cache;
    cache.capacity = bytes;
    cache.num_shard_bits = 0;
    return cache;
  }

  // RocksDB 8 replaced its cache of blocks as they are stored with one that compresses them anew.
  static void set_caches(rocksdb::BlockBasedTableOptions& tables, std::size_t plain_bytes,
                         std::size_t compressed_bytes) {
    rocksdb::LRUCacheOptions plain = lru(plain_bytes);
    if (compressed_bytes > 0) {
#if ROCKSDB_MAJOR >= 8
      rocksdb::CompressedSecondaryCacheOptions compressed;
      static_cast<rocksdb::LRUCacheOptions&>(compressed) = lru(compressed_bytes);
      compressed.compression_type = rocksdb::kZSTD;
      plain.secondary_cache = rocksdb::NewCompressedSecondaryCache(compressed);
#else
      tables.block_cache_compressed = rocksdb::NewLRUCache(lru(compressed_bytes));
#endif
    }
    tables.block_cache = rocksdb::NewLRUCache(plain);
  }

  rocksdb::TableFactory* tables_with_cache(std::size_t bytes) const {
    const std::size_t compressed_bytes = cache_share(settings_.compressed_cache_share);
    rocksdb::BlockBasedTableOptions tables;
    tables.block_size = settings_.block_bytes;
    tables.block_align = !settings_.compress;  // RocksDB refuses the two together.
    set_caches(tables, bytes - compressed_bytes, compressed_bytes);
    tables.cache_index_and_filter_blocks = true;
    tables.metadata_cache_options.unpartitioned_pinning = rocksdb::PinningTier::kAll;
    tables.index_block_restart_interval = 16;
    tables.filter_policy.reset(rocksdb::NewBloomFilterPolicy(bloom_bits_per_key));
    return rocksdb::NewBlockBasedTableFactory(tables);
  }

  rocksdb::Options options() const {
    const std::size_t row_bytes = cache_share(settings_.row_cache_share);
    rocksdb::Options options;
    options.create_if_missing = true;
    options.compression = settings_.compress ? rocksdb::kZSTD : rocksdb::kNoCompression;
    options.compression_opts.max_dict_bytes = settings_.dictionary_bytes;
    // A hundred times the dictionary is the sample that zstd advises.
    options.compression_opts.zstd_max_train_bytes = 100 * settings_.dictionary_bytes;
    if (settings_.count_whole_pages) options.listeners.push_back(remainders_);
    options.table_factory.reset(tables_with_cache(cache_bytes(settings_) - row_bytes));
    if (row_bytes > 0) options.row_cache = rocksdb::NewLRUCache(lru(row_bytes));
    options.optimize_filters_for_hits = !settings_.filters;
    options.write_buffer_size = write_buffer_bytes(settings_);
    options.target_file_size_base = std::max<std::size_t>(settings_.memory_bytes / 2, 1 << 22);
    options.max_bytes_for_level_base = 2 * settings_.memory_bytes;
    options.level_compaction_dynamic_level_bytes = true;
    options.use_direct_reads = settings_.direct;
    options.use_direct_io_for_flush_and_compaction = settings_.direct;
    if (settings_.sync) {
      options.recycle_log_file_num = 4;
      // Under any other mode it turns recycling off.
      options.wal_recovery_mode = rocksdb::WALRecoveryMode::kSkipAnyCorruptedRecords;
    }
    options.info_log_level = rocksdb::HEADER_LEVEL;
    options.stats_dump_period_sec = 0;
    return options;
  }

  Settings settings_;
  std::shared_ptr<PageRemainders> remainders_ = std::make_shared<PageRemainders>();
  rocksdb::ReadOptions reading_;
  rocksdb::WriteOptions writing_;
  std::unique_ptr<rocksdb::DB> db_;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<RocksPeer>(settings);
}

}  // namespace belga::bench
