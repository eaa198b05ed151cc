// SQLite at its cheapest: keys as row ids, prepared statements, one transaction, no journal. Shared
// by several processes, it is in WAL mode, and each call is a transaction. The variant "bytes"
// takes any keys.
#include <sqlite3.h>

#include "worker/kernel.hpp"
#include "worker/peer.hpp"

namespace belga::bench {
namespace {

// SQLite has no direct I/O, but lets its system calls be replaced.
void read_past_the_kernel_cache() {
  sqlite3_vfs* files = sqlite3_vfs_find(nullptr);
  const auto call = reinterpret_cast<sqlite3_syscall_ptr>(direct_pread);
  bool replaced = false;
  for (const char* name : {"pread", "pread64"}) {
    if (files->xGetSystemCall(files, name) == nullptr) continue;
    replaced |= files->xSetSystemCall(files, name, call) == SQLITE_OK;
  }
  if (!replaced) throw std::runtime_error("this SQLite does not read with pread");
}

class SqlitePeer final : public Peer {
 public:
  explicit SqlitePeer(const Settings& settings) : has_byte_keys_(settings.variant == "bytes") {
    if (settings.direct) read_past_the_kernel_cache();
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    check(sqlite3_open_v2((settings.directory / "store").c_str(), &db_, flags, nullptr));
    execute("PRAGMA page_size = " + std::to_string(page_bytes));
    execute("PRAGMA cache_size = -" + std::to_string(settings.memory_bytes >> 10));
    if (settings.is_shared) {
      constexpr int patience_ms = 60'000;
      check(sqlite3_busy_timeout(db_, patience_ms));
      execute("PRAGMA mmap_size = 1073741824; PRAGMA journal_mode = WAL");
      execute(settings.sync ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
    } else {
      execute("PRAGMA mmap_size = 0; PRAGMA journal_mode = OFF");
      execute(std::string("CREATE TABLE IF NOT EXISTS records ") +
              (has_byte_keys_ ? "(key BLOB PRIMARY KEY, value BLOB) WITHOUT ROWID"
                              : "(key INTEGER PRIMARY KEY, value BLOB)") +
              "; BEGIN");
    }
    select_ = prepare("SELECT value FROM records WHERE key = ?1");
    upsert_ = prepare("INSERT INTO records VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2");
    if (!has_byte_keys_) return;
    const std::string range = " FROM records WHERE key >= ?1 AND key < ?2";
    erase_ = prepare("DELETE FROM records WHERE key = ?1");
    erase_range_ = prepare("DELETE" + range);
    ascend_ = prepare("SELECT key, value" + range + " ORDER BY key");
    descend_ = prepare("SELECT key, value" + range + " ORDER BY key DESC");
  }
  ~SqlitePeer() override {
    while (sqlite3_stmt* statement = sqlite3_next_stmt(db_, nullptr)) sqlite3_finalize(statement);
    sqlite3_close(db_);
  }

  void load(const RecordSource& next) override {
    while (const std::optional<Record> record = next()) put(record->key, record->value);
    execute("COMMIT; BEGIN");
  }
  bool get(std::string_view key, std::string& value) override {
    const bool found = step(select_, key);
    if (found) value = column(select_, 0);
    check(sqlite3_reset(select_));
    return found;
  }
  void put(std::string_view key, std::string_view value) override { change(upsert_, key, value); }
  void apply(std::span<const Edit> edits) override {
    for (const auto& [kind, key, value] : edits) {
      if (kind == Edit::Kind::put) put(key, value);
      if (kind == Edit::Kind::erase) change(erase_, key, std::nullopt);
      if (kind == Edit::Kind::erase_range) change(erase_range_, key, value);
    }
  }
  void visit(const std::string& from, const std::string& to, Order order,
             const Visit& visit) override {
    sqlite3_stmt* const rows = order == Order::ascending ? ascend_ : descend_;
    bind(rows, 2, to);
    for (bool has_row = step(rows, from); has_row && visit({column(rows, 0), column(rows, 1)});)
      has_row = sqlite3_step(rows) == SQLITE_ROW;
    check(sqlite3_reset(rows));
  }
  void close() override { execute("COMMIT"); }

 private:
  void check(int code) const {
    if (code != SQLITE_OK) throw std::runtime_error(sqlite3_errmsg(db_));
  }
  void execute(const std::string& sql) {
    check(sqlite3_exec(db_, sql.c_str(), nullptr, nullptr, nullptr));
  }
  sqlite3_stmt* prepare(const std::string& sql) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(db_, sql.c_str(), -1, &statement, nullptr));
    return statement;
  }
  // A null pointer would be NULL, and not the empty blob.
  void bind(sqlite3_stmt* statement, int place, std::string_view bytes) {
    check(sqlite3_bind_blob64(statement, place, bytes.empty() ? "" : bytes.data(), bytes.size(),
                              SQLITE_STATIC));
  }
  static std::string_view column(sqlite3_stmt* statement, int place) {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, place));
    return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement, place))};
  }
  void change(sqlite3_stmt* statement, std::string_view key,
              std::optional<std::string_view> second) {
    if (second) bind(statement, 2, *second);
    step(statement, key);
    check(sqlite3_reset(statement));
  }
  // Whether there is a row. A failure shows when the statement is reset.
  bool step(sqlite3_stmt* statement, std::string_view key) {
    if (has_byte_keys_) {
      bind(statement, 1, key);
    } else {
      check(sqlite3_bind_int64(statement, 1, static_cast<sqlite3_int64>(number_in(key))));
    }
    return sqlite3_step(statement) == SQLITE_ROW;
  }

  bool has_byte_keys_;
  sqlite3* db_ = nullptr;
  sqlite3_stmt* select_ = nullptr;
  sqlite3_stmt* upsert_ = nullptr;
  sqlite3_stmt* erase_ = nullptr;
  sqlite3_stmt* erase_range_ = nullptr;
  sqlite3_stmt* ascend_ = nullptr;
  sqlite3_stmt* descend_ = nullptr;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<SqlitePeer>(settings);
}

}  // namespace belga::bench
