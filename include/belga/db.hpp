// A durable, ordered key-value store in one file.
//
//   belga::Db db("fruit.db");
//   db.put("apple", "red");
//   for (auto [key, value] : db.scan(belga::Range::prefix("app"))) ...
//
// Keys and values are any bytes, and keys are ordered as by memcmp. Every failure is a
// belga::Error, or std::bad_alloc, which leaves the store as it was. A Db, Table or Snapshot may be
// used from many threads at once; a Cursor, WriteBatch or Transaction by one thread at a time. In a
// forked child their calls fail.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "belga/error.hpp"

namespace belga {

namespace store {
struct Access;
class Scanner;
class View;
}  // namespace store

inline constexpr std::size_t max_key_bytes = 1024;
inline constexpr std::size_t max_value_bytes = std::size_t{1} << 30;
inline constexpr std::size_t max_table_name_bytes = 511;
inline constexpr std::uint64_t default_trace_bytes = std::uint64_t{1} << 30;
inline constexpr std::chrono::milliseconds forever = std::chrono::milliseconds::max();

enum class Index {
  btree,     // A plain B+tree.
  belga,     // The paper's self-adjusting tree above the same leaves.
  adaptive,  // A B+tree that lifts hot records into its upper nodes.
};

struct Options {
  // The page cache and everything else that grows with the data. At least 16 pages.
  std::size_t memory_bytes = std::size_t{64} << 20;
  // These two shape a new store. An existing store keeps its own.
  Index index = Index::adaptive;
  std::size_t page_bytes = 4096;  // 4, 8, 16 or 32 KiB.
  // Any number of read-only users may work beside the writer, or the shared ones.
  bool read_only = false;
  bool create_if_missing = true;
  // On: a write that returned survives a power cut. Off: a cut may lose the newest whole batches.
  bool sync = true;
  // Off: the kernel's page cache keeps what the budget cannot. On: it is bypassed, where the file
  // system allows that, and the budget is all the memory that the store uses.
  bool direct_io = false;
  // Off: never call io_uring, for sandboxes that kill on it. Transfers then go one at a time.
  bool io_uring = true;
  // How long to wait for another writer to close, before failing with `locked`.
  std::chrono::milliseconds lock_timeout{0};
  // The log never grows past this. It is kept shorter where the store is small.
  std::uint64_t max_log_bytes = std::uint64_t{128} << 20;
  // For a new store's default table: see TableOptions.
  bool compress = false;
  // On: the store's upkeep may use a thread. Off: callers do it, a little after each call, and the
  // same calls always cost the same transfers.
  bool background = true;
  // On: any number of processes that have this on may write, each commit in its turn. Every read
  // sees all commits that returned before it began. The budget must have at least 32 pages.
  bool shared_writers = false;
};

// Throws what opening a new store with these options would, and touches no file.
BELGA_API void validate(const Options& options);

// For a new table. An existing one keeps its own.
struct TableOptions {
  // Compresses each value with zstd, and a dictionary that the store trains on the table's values.
  bool compress = false;
  // Its records may have a time to live: see Table::put_for.
  bool expiring = false;
};

struct CompactOptions {
  bool compress = true;  // On, with a new dictionary, or off.
  // The one table to change, where "" is the default one. Otherwise all are changed.
  std::optional<std::string> table = {};
};

// The keys from `from` up to, but not including, `to`. Range{} is every key.
struct Range {
  std::string from = {};
  std::optional<std::string> to = {};

  BELGA_API static Range prefix(std::string_view prefix);
};

struct Record {
  std::string_view key;
  std::string_view value;
};

class Table;

// Changes that Db::write applies in order, all or none.
class BELGA_API WriteBatch {
 public:
  void put(std::string_view key, std::string_view value);
  void erase(std::string_view key);
  void erase(const Range& range);
  // The same in any table of the Db that will write the batch.
  void put_in(const Table& table, std::string_view key, std::string_view value);
  // The time runs from this call.
  void put_in_for(const Table& table, std::string_view key, std::string_view value,
                  std::chrono::milliseconds time_to_live);
  void erase_in(const Table& table, std::string_view key);
  void erase_in(const Table& table, const Range& range);
  void clear() noexcept {
    encoded_.clear();
    owner_ = 0;
  }
  bool empty() const noexcept { return encoded_.empty(); }

 private:
  friend struct store::Access;
  std::string encoded_;
  std::uint64_t owner_ = 0;
};

// A position among the records of a range. Each move sees the latest committed state (or its
// snapshot's or transaction's), so a key that stays is never skipped or repeated.
class BELGA_API Cursor {
 public:
  class Iterator;

  Cursor(Cursor&&) noexcept;
  Cursor& operator=(Cursor&&) noexcept;
  ~Cursor();

  // Each move returns valid(): whether the cursor is on a record. From past either end, a step
  // the other way comes back.
  bool seek(std::string_view key);  // To the first record at or after `key`.
  bool seek_first();
  bool seek_last();
  bool next();
  bool previous();
  bool valid() const noexcept { return valid_; }

  // The views last until the cursor moves, and are empty when it is not valid.
  std::string_view key() const noexcept { return record_.key; }
  std::string_view value() const noexcept { return record_.value; }

  // A range-for walks forward from the current record.
  Iterator begin() noexcept;
  std::default_sentinel_t end() const noexcept { return {}; }

 private:
  friend struct store::Access;
  explicit Cursor(std::unique_ptr<store::Scanner> scanner);

  std::unique_ptr<store::Scanner> scanner_;
  Record record_;
  bool valid_ = false;
};

class Cursor::Iterator {
 public:
  using value_type = Record;
  using difference_type = std::ptrdiff_t;

  Record operator*() const noexcept {
    // Word by word, as they were just written. A wider read would have to wait for them.
    const auto& [key, value] = cursor_->record_;
    return {{key.data(), key.size()}, {value.data(), value.size()}};
  }
  Iterator& operator++() {
    cursor_->next();
    return *this;
  }
  void operator++(int) { ++*this; }
  bool operator==(std::default_sentinel_t /*end*/) const noexcept { return !cursor_->valid(); }

 private:
  friend class Cursor;
  explicit Iterator(Cursor* cursor) noexcept : cursor_(cursor) {}
  Cursor* cursor_;
};

inline Cursor::Iterator Cursor::begin() noexcept { return Iterator(this); }

// The calls that read one table. A Db, Snapshot or Transaction reads its default table.
class BELGA_API Reader {
 public:
  std::optional<std::string> get(std::string_view key) const;
  // Reuses the storage of `value`, which is left alone if the key is absent.
  bool get(std::string_view key, std::string& value) const;
  // Looks all keys up in one state of the store, with their disk reads in flight together.
  std::vector<std::optional<std::string>> multi_get(std::span<const std::string_view> keys) const;
  Cursor scan(const Range& range = {}) const;  // It starts on the first record.

  // These three read no long value. The cursor's values are empty.
  bool contains(std::string_view key) const;
  std::optional<std::size_t> value_size(std::string_view key) const;
  Cursor keys(const Range& range = {}) const;

  // Like scan and keys, but the cursor starts before the first record, and has read nothing. Use
  // these where the first move is seek or seek_last.
  Cursor cursor(const Range& range = {}) const;
  Cursor key_cursor(const Range& range = {}) const;

  std::uint64_t count(const Range& range = {}) const;              // Exact, and reads few leaves.
  std::uint64_t approximate_bytes(const Range& range = {}) const;  // In the file.
  std::vector<std::string> tables() const;  // The store's named tables, in byte order.
  bool is_compressed() const;
  bool is_expiring() const;
  // Nothing if the key is absent, and `forever` if its record never expires.
  std::optional<std::chrono::milliseconds> time_to_live(std::string_view key) const;

 protected:
  friend struct store::Access;
  Reader(std::shared_ptr<store::View> view, std::uint32_t table)
      : view_(std::move(view)), table_(table) {}

 private:
  std::shared_ptr<store::View> view_;
  std::uint32_t table_;
};

// A handle that also writes the table, and is cheap to copy. Each write is a commit of its own,
// unless the handle comes from a Transaction. Once the table is dropped, calls fail with not_found.
class BELGA_API Table : public Reader {
 public:
  void put(std::string_view key, std::string_view value);
  // Only for an expiring table. After this time the record is as if erased.
  void put_for(std::string_view key, std::string_view value,
               std::chrono::milliseconds time_to_live);
  void erase(std::string_view key);
  void erase(const Range& range);

  // Puts all that `next` yields, in strictly ascending order, until it yields nothing. The input
  // may exceed memory. It is atomic and durable, even if `next` throws; `next` must not write.
  void bulk_load(const std::function<std::optional<Record>()>& next);

 protected:
  friend struct store::Access;
  using Reader::Reader;
};

// The store as it was at one moment. Pages that later writes replace are kept until the last copy
// of the snapshot, and its last table and cursor, are gone.
class BELGA_API Snapshot : public Reader {
 public:
  std::optional<std::string> get(std::string_view key) const { return Reader::get(key); }
  Reader table(std::string_view name) const;
  Reader table(const Table& table) const;  // Saves looking the name up.

 private:
  friend struct store::Access;
  using Reader::Reader;
};

// Reads and writes that see each other, and that nobody else sees until commit(). It is the store's
// one writer until it ends, and may be larger than memory. A write that fails aborts it, unless it
// was refused for its size.
class BELGA_API Transaction : public Table {
 public:
  Transaction(Transaction&&) noexcept = default;
  Transaction& operator=(Transaction&&) noexcept;
  ~Transaction() { abort(); }

  // These handles work until it ends.
  Table table(std::string_view name);
  Table table(const Table& table);  // Saves looking the name up.
  Table create_table(std::string_view name, const TableOptions& options = {});
  void drop_table(std::string_view name);
  void write(const WriteBatch& batch);

  void commit();  // It has ended even if this fails.
  void abort() noexcept;

 private:
  friend struct store::Access;
  using Table::Table;
};

// What `belga stat` prints. The records and their bytes are one table's, and the rest the store's.
struct Stats {
  Index index = Index::btree;
  std::uint32_t format_version = 0;
  std::size_t page_bytes = 0;
  std::uint64_t file_bytes = 0;
  std::uint64_t tables = 0;  // Named ones.
  bool is_compressed = false;
  std::uint64_t records = 0;
  std::uint64_t key_bytes = 0;
  std::uint64_t value_bytes = 0;
  std::uint64_t stored_value_bytes = 0;  // Fewer, if the table is compressed.
  std::uint64_t leaf_pages = 0;
  std::uint64_t upper_pages = 0;
  std::uint64_t overflow_pages = 0;  // All that hold or list values outside their leaves.
  std::uint64_t free_pages = 0;
  double leaf_fill = 0;  // From 0 to 1.
  // Further ones by name, such as the index's own. Later releases may add to them.
  std::map<std::string, double> figures;
};

// What this Db has cost since it was opened.
struct IoStats {
  std::uint64_t page_reads = 0;
  std::uint64_t page_writes = 0;
  std::uint64_t log_bytes = 0;
  std::uint64_t syncs = 0;
};

// An open store, and its default table.
class BELGA_API Db : public Table {
 public:
  explicit Db(const std::filesystem::path& path, const Options& options = {});
  Db(Db&&) noexcept;
  Db& operator=(Db&&) noexcept;
  ~Db();  // Closes, and ignores a failure: the next open recovers.

  Table table(std::string_view name) const;  // Fails with not_found.
  Table create_table(std::string_view name,
                     const TableOptions& options = {});  // Or finds the one that exists.
  void drop_table(std::string_view name);

  Snapshot snapshot() const;
  // Writers get their turn in order of arrival. The second call fails with `locked` if it waits
  // longer.
  Transaction transaction();
  Transaction transaction_within(std::chrono::milliseconds timeout);
  void write(const WriteBatch& batch);
  // A read-only Db stays at the state that it opened, until this brings it up to date.
  void refresh();

  void sync();        // Makes every write so far durable, for a store opened without `sync`.
  void checkpoint();  // The same, by moving them from the log into the file.
  void compact();     // Repacks the records and returns free space to the file system.
  void compact_with(const CompactOptions& options);      // The same, and changes the compression.
  void backup(const std::filesystem::path& copy) const;  // `copy` must not exist.
  // Reads every page in use, while writers wait. Returns a line for each piece of damage.
  std::vector<std::string> check() const;
  Stats stats(std::string_view table = {}) const;  // It too reads every page.
  IoStats io_stats() const;
  // Those figures and many more, by name. It costs no transfer. Later releases may add to them.
  std::map<std::string, double> metrics() const;
  // Writes a trace of this Db's requests, without their values, to a file that must not exist. It
  // goes on until stop_recording() or close(), until the file would pass `max_bytes`, or until it
  // cannot be written. No request fails for its sake.
  void record(const std::filesystem::path& trace,
              std::uint64_t max_bytes = default_trace_bytes) const;
  void stop_recording() const;
  Options options() const;  // As given, but with the store's own index and page size.

  // Aborts an open transaction. Later calls fail, on every handle. No other call may run at the
  // same time.
  void close();

 private:
  friend struct store::Access;
  using Table::Table;
};

}  // namespace belga
