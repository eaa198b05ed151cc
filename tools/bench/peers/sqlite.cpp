// SQLite at its cheapest: keys as row ids, prepared statements, one transaction, no journal. Shared
// by several processes, it is in WAL mode, and each call is a transaction.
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
  explicit SqlitePeer(const Settings& settings) {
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
      execute("CREATE TABLE IF NOT EXISTS records (key INTEGER PRIMARY KEY, value BLOB); BEGIN");
    }
    select_ = prepare("SELECT value FROM records WHERE key = ?1");
    upsert_ = prepare("INSERT INTO records VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2");
  }
  ~SqlitePeer() override {
    sqlite3_finalize(select_);
    sqlite3_finalize(upsert_);
    sqlite3_close(db_);
  }

  void load(const RecordSource& next) override {
    while (const std::optional<Record> record = next()) put(record->key, record->value);
    execute("COMMIT; BEGIN");
  }
  bool get(std::string_view key, std::string& value) override {
    const bool found = step(select_, key);
    if (found) {
      const void* bytes = sqlite3_column_blob(select_, 0);
      value.assign(static_cast<const char*>(bytes), sqlite3_column_bytes(select_, 0));
    }
    check(sqlite3_reset(select_));
    return found;
  }
  void put(std::string_view key, std::string_view value) override {
    check(sqlite3_bind_blob64(upsert_, 2, value.data(), value.size(), SQLITE_STATIC));
    step(upsert_, key);
    check(sqlite3_reset(upsert_));
  }
  void close() override { execute("COMMIT"); }

 private:
  void check(int code) const {
    if (code != SQLITE_OK) throw std::runtime_error(sqlite3_errmsg(db_));
  }
  void execute(const std::string& sql) {
    check(sqlite3_exec(db_, sql.c_str(), nullptr, nullptr, nullptr));
  }
  sqlite3_stmt* prepare(const char* sql) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(db_, sql, -1, &statement, nullptr));
    return statement;
  }
  // Whether there is a row. A failure shows when the statement is reset.
  bool step(sqlite3_stmt* statement, std::string_view key) {
    check(sqlite3_bind_int64(statement, 1, static_cast<sqlite3_int64>(number_in(key))));
    return sqlite3_step(statement) == SQLITE_ROW;
  }

  sqlite3* db_ = nullptr;
  sqlite3_stmt* select_ = nullptr;
  sqlite3_stmt* upsert_ = nullptr;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<SqlitePeer>(settings);
}

}  // namespace belga::bench
