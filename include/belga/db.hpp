// A durable, ordered key-value store in one file.
//
//   belga::Db db("fruit.db");
//   db.put("apple", "red");
//   for (auto [key, value] : db.scan(belga::Range::prefix("app"))) ...
//
// Keys and values are any bytes, and keys are ordered as by memcmp. Every failure is a
// belga::Error, or std::bad_alloc, which leaves the store as it was. A Db or Snapshot may be used
// from many threads at once; a Cursor or WriteBatch by one thread at a time. In a forked child
// their calls fail.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iterator>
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
class Engine;
class Scanner;
class View;
}  // namespace store

inline constexpr std::size_t max_key_bytes = 1024;
inline constexpr std::size_t max_value_bytes = std::size_t{1} << 30;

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
  // A store has one writer or many read-only users at a time.
  bool read_only = false;
  bool create_if_missing = true;
  // On: a write that returned survives a power cut. Off: a cut may lose the newest whole batches.
  bool sync = true;
  // Bypass the kernel's page cache, where the file system allows it.
  bool direct_io = true;
  // Off: never call io_uring, for sandboxes that kill on it. Reads then go one at a time.
  bool io_uring = true;
};

// The keys from `from` up to, but not including, `to`. Range{} is every key.
struct Range {
  std::string from = {};
  std::optional<std::string> to = {};

  static Range prefix(std::string_view prefix);
};

struct Record {
  std::string_view key;
  std::string_view value;
};

// Changes that Db::write applies in order, all or none.
class WriteBatch {
 public:
  void put(std::string_view key, std::string_view value);
  void erase(std::string_view key);
  void erase(const Range& range);
  void clear() noexcept { encoded_.clear(); }
  bool empty() const noexcept { return encoded_.empty(); }

 private:
  friend struct store::Access;
  std::string encoded_;
};

// A position among the records of a range, starting at the first. Each move sees the latest
// committed state (or its snapshot's), so a key that stays is never skipped or repeated.
class Cursor {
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

  Record operator*() const noexcept { return cursor_->record_; }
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

// The store as it was at one moment. Pages that later writes replace are kept until the last copy
// of the snapshot, and its last cursor, are gone.
class Snapshot {
 public:
  std::optional<std::string> get(std::string_view key) const;
  Cursor scan(const Range& range = {}) const;

 private:
  friend struct store::Access;
  explicit Snapshot(std::shared_ptr<store::View> view) : view_(std::move(view)) {}
  std::shared_ptr<store::View> view_;
};

// What this Db has cost since it was opened.
struct IoStats {
  std::uint64_t page_reads = 0;
  std::uint64_t page_writes = 0;
  std::uint64_t log_bytes = 0;
  std::uint64_t syncs = 0;
};

class Db {
 public:
  explicit Db(const std::filesystem::path& path, const Options& options = {});
  Db(Db&&) noexcept;
  Db& operator=(Db&&) noexcept;
  ~Db();  // Closes, and ignores a failure: the next open recovers.

  std::optional<std::string> get(std::string_view key) const;
  // Reuses the storage of `value`, which is left alone if the key is absent.
  bool get(std::string_view key, std::string& value) const;
  // Looks all keys up in one state of the store, with their disk reads in flight together.
  std::vector<std::optional<std::string>> multi_get(std::span<const std::string_view> keys) const;
  Cursor scan(const Range& range = {}) const;
  Snapshot snapshot() const;

  void put(std::string_view key, std::string_view value);
  void erase(std::string_view key);
  void erase(const Range& range);
  void write(const WriteBatch& batch);

  // Puts all that `next` yields, in strictly ascending order, until it yields nothing. The input
  // may exceed memory. It is atomic and durable, even if `next` throws; `next` must not write.
  void bulk_load(const std::function<std::optional<Record>()>& next);

  void sync();        // Makes every write so far durable, for a store opened without `sync`.
  void checkpoint();  // The same, by moving them from the log into the file.
  void compact();     // Repacks the records and returns free space to the file system.
  void backup(const std::filesystem::path& copy) const;  // `copy` must not exist.
  // Reads every page in use, while writers wait. Returns a line for each piece of damage.
  std::vector<std::string> check() const;
  IoStats io_stats() const;

  // Later calls, also on cursors and snapshots, fail. No other call may run at the same time.
  void close();

 private:
  friend struct store::Access;
  explicit Db(std::shared_ptr<store::Engine> engine);
  std::shared_ptr<store::Engine> engine_;
};

}  // namespace belga
