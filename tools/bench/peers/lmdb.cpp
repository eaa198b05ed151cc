// LMDB, which maps its file and so cannot be held to a budget. The variant "write-map" also writes
// through the map. Reads share one transaction until the next write, unless it keeps its defaults
// or is shared.
#include <lmdb.h>

#include <utility>

#include "worker/peer.hpp"

namespace belga::bench {
namespace {

void check(int code) {
  if (code != MDB_SUCCESS) throw std::runtime_error(mdb_strerror(code));
}

MDB_val as_lmdb(std::string_view bytes) { return {bytes.size(), const_cast<char*>(bytes.data())}; }

class LmdbPeer final : public Peer {
 public:
  explicit LmdbPeer(const Settings& settings)
      : shares_reader_(!settings.keeps_defaults && !settings.is_shared) {
    const unsigned flags =
        (settings.variant == "write-map" ? MDB_WRITEMAP : 0) | (settings.sync ? 0 : MDB_NOSYNC);
    check(mdb_env_create(&environment_));
    check(mdb_env_set_mapsize(environment_, 2 * settings.memory_bytes));
    check(mdb_env_open(environment_, settings.directory.c_str(), flags, 0644));
    write([&](MDB_txn* writer) { check(mdb_dbi_open(writer, nullptr, 0, &table_)); });
  }
  ~LmdbPeer() override { close(); }

  void load(const RecordSource& next) override {
    write_records(MDB_APPEND, next);
    check(mdb_env_sync(environment_, 1));
  }
  bool get(std::string_view key, std::string& value) override {
    MDB_val sought = as_lmdb(key);
    MDB_val found;
    const int code = mdb_get(reader(), table_, &sought, &found);
    if (code == MDB_NOTFOUND) return false;
    check(code);
    value.assign(static_cast<const char*>(found.mv_data), found.mv_size);
    return true;
  }
  void put(std::string_view key, std::string_view value) override {
    put_batch(std::array{Record{key, value}});
  }
  void close() override {
    mdb_txn_abort(std::exchange(reader_, nullptr));
    mdb_env_close(std::exchange(environment_, nullptr));
  }

  void erase(std::string_view key) override {
    write([&](MDB_txn* writer) {
      MDB_val sought = as_lmdb(key);
      if (const int code = mdb_del(writer, table_, &sought, nullptr); code != MDB_NOTFOUND)
        check(code);
    });
  }
  void put_batch(std::span<const Record> records) override {
    write_records(0, [&, next = records.begin()]() mutable {
      return next == records.end() ? std::nullopt : std::optional(*next++);
    });
  }
  void rewrite_pair(std::string_view first, std::string_view second) override {
    write([&](MDB_txn* writer) {
      for (const std::string_view key : {first, second}) {
        MDB_val sought = as_lmdb(key);
        MDB_val value;
        check(mdb_get(writer, table_, &sought, &value));
        value_.assign(static_cast<const char*>(value.mv_data), value.mv_size);
        check_answer(key, true, value_);
        ++value_.back();
        value = as_lmdb(value_);
        check(mdb_put(writer, table_, &sought, &value, 0));
      }
    });
  }
  ScanTotals scan(std::string_view from, std::uint64_t limit) override {
    MDB_cursor* cursor = nullptr;
    check(mdb_cursor_open(reader(), table_, &cursor));
    MDB_val key = as_lmdb(from);
    MDB_val value;
    ScanTotals totals;
    MDB_cursor_op move = from.empty() ? MDB_FIRST : MDB_SET_RANGE;
    while (totals.records < limit && mdb_cursor_get(cursor, &key, &value, move) == MDB_SUCCESS) {
      totals.add(value.mv_data);
      move = MDB_NEXT;
    }
    mdb_cursor_close(cursor);
    return totals;
  }

 private:
  MDB_txn* reader() {
    if (!shares_reader_) mdb_txn_abort(std::exchange(reader_, nullptr));
    if (reader_ == nullptr) check(mdb_txn_begin(environment_, nullptr, MDB_RDONLY, &reader_));
    return reader_;
  }

  template <typename Work>
  void write(const Work& work) {
    mdb_txn_abort(std::exchange(reader_, nullptr));
    MDB_txn* writer = nullptr;
    check(mdb_txn_begin(environment_, nullptr, 0, &writer));
    work(writer);
    check(mdb_txn_commit(writer));
  }

  template <typename Source>
  void write_records(unsigned flags, Source&& next) {
    write([&](MDB_txn* writer) {
      MDB_cursor* cursor = nullptr;  // The commit closes it.
      check(mdb_cursor_open(writer, table_, &cursor));
      while (const std::optional<Record> record = next()) {
        MDB_val key = as_lmdb(record->key);
        MDB_val value = as_lmdb(record->value);
        check(mdb_cursor_put(cursor, &key, &value, flags));
      }
    });
  }

  bool shares_reader_;
  MDB_env* environment_ = nullptr;
  MDB_dbi table_ = 0;
  MDB_txn* reader_ = nullptr;
  std::string value_;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<LmdbPeer>(settings);
}

}  // namespace belga::bench
