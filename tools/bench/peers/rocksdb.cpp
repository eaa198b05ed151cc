// RocksDB, with a share of its budget as a row cache if the settings give one. It compresses
// with zstd, if at all. Compaction is levelled, and the variants are "universal" and "blobs".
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
#if ROCKSDB_MAJOR >= 10
    check(rocksdb::DB::Open(options(), settings.directory, &db_));
#else
    rocksdb::DB* db = nullptr;
    check(rocksdb::DB::Open(options(), settings.directory, &db));
    db_.reset(db);
#endif
    if (settings.sync) fill_logs_for_recycling();
  }

  // Ingested tables land on the last level, as after a full compaction.
  void load(const RecordSource& next) override {
    if (has_blobs()) return load_by_puts(next);
    rocksdb::Options options = db_->GetOptions();
    auto layout = *options.table_factory->GetOptions<rocksdb::BlockBasedTableOptions>();
    if (!settings_.filters) layout.filter_policy.reset();
    options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(layout));
    std::vector<std::string> tables;
    for (std::optional<Record> record = next(); record;) {
      rocksdb::SstFileWriter table({}, options);
      tables.push_back(settings_.directory / ("load-" + std::to_string(tables.size())));
      check(table.Open(tables.back()));
      for (; record && table.FileSize() < options.target_file_size_base; record = next()) {
        check(table.Put(record->key, record->value));
      }
      check(table.Finish());
    }
    rocksdb::IngestExternalFileOptions ingestion;
    ingestion.move_files = true;
    if (!tables.empty()) check(db_->IngestExternalFile(tables, ingestion));
  }
  bool get(std::string_view key, std::string& value) override {
    return found(db_->Get(reading_, key, &value));
  }
  void put(std::string_view key, std::string_view value) override {
    check(db_->Put(writing_, key, value));
  }
  void erase(std::string_view key) override { check(db_->Delete(writing_, key)); }
  void apply(std::span<const Edit> edits) override {
    rocksdb::WriteBatch batch;
    for (const auto& [kind, key, value] : edits) {
      if (kind == Edit::Kind::put) check(batch.Put(key, value));
      if (kind == Edit::Kind::erase) check(batch.Delete(key));
      if (kind == Edit::Kind::erase_range) check(batch.DeleteRange(key, value));
    }
    check(db_->Write(writing_, &batch));
  }
  void visit(const std::string& from, const std::string& to, Order order,
             const Visit& visit) override {
    const rocksdb::Slice low(from);
    const rocksdb::Slice high(to);
    rocksdb::ReadOptions bounded = reading_;
    bounded.iterate_lower_bound = &low;
    bounded.iterate_upper_bound = &high;
    const std::unique_ptr<rocksdb::Iterator> cursor(db_->NewIterator(bounded));
    const bool ascends = order == Order::ascending;
    ascends ? cursor->SeekToFirst() : cursor->SeekToLast();
    while (cursor->Valid() && visit({cursor->key().ToStringView(), cursor->value().ToStringView()}))
      ascends ? cursor->Next() : cursor->Prev();
    check(cursor->status());
  }
  // Universal compaction can report one as pending that it never starts.
  void settle() override {
    using Properties = rocksdb::DB::Properties;
    check(db_->Flush({}));
    for (int idle_looks = 0; idle_looks < (is_universal() ? 10 : 1);) {
      if (property(Properties::kBackgroundErrors) > 0)
        throw std::runtime_error("a compaction failed");
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      const bool is_busy = property(Properties::kNumRunningCompactions) > 0 ||
                           (!is_universal() && property(Properties::kCompactionPending) > 0);
      idle_looks = is_busy ? 0 : idle_looks + 1;
    }
  }
  void close() override {
    check(db_->Flush({}));
    check(db_->Close());
  }
  std::uint64_t page_remainder_bytes() override { return remainders_->bytes(); }

  ScanTotals scan(std::string_view from, std::uint64_t limit) override {
    const std::unique_ptr<rocksdb::Iterator> cursor(db_->NewIterator(reading_));
    cursor->Seek(from);
    return scan_with(*cursor, limit);
  }

 private:
  bool is_universal() const { return settings_.variant == "universal"; }
  bool has_blobs() const { return settings_.variant == "blobs"; }

  // An ingested table would keep its values to itself.
  void load_by_puts(const RecordSource& next) {
    while (const std::optional<Record> record = next()) put(record->key, record->value);
    check(db_->CompactRange({}, nullptr, nullptr));
  }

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
    if (settings_.keeps_defaults) return options;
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
    if (is_universal()) {
      options.compaction_style = rocksdb::kCompactionStyleUniversal;
      options.level0_file_num_compaction_trigger = 10;
    }
    if (has_blobs()) {
      options.enable_blob_files = options.enable_blob_garbage_collection = true;
      options.min_blob_size = 512;
      // Its tables hold only keys, so the levels are sized for those.
      options.blob_file_size = options.write_buffer_size;
      options.target_file_size_base = options.write_buffer_size / 4;
      options.max_bytes_for_level_base = 2 * options.write_buffer_size;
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

unsigned peer_release() { return 100 * ROCKSDB_MAJOR + ROCKSDB_MINOR; }

}  // namespace belga::bench
