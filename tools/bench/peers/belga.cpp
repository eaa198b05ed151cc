// Belga through its public interface. The variant is the index; what is not set is the default.
#include <map>

#include "store/access.hpp"
#include "worker/peer.hpp"

namespace belga::bench {
namespace {

Options options_for(const Settings& settings) {
  if (settings.keeps_defaults) return {.sync = settings.sync};
  const std::map<std::string, Index> indexes{
      {"btree", Index::btree}, {"belga", Index::belga}, {"adaptive", Index::adaptive}};
  return {.memory_bytes = settings.memory_bytes,
          .index = indexes.at(settings.variant),
          .read_only = settings.read_only,
          .sync = settings.sync,
          .direct_io = settings.direct,
          .compress = settings.compress,
          .background = !settings.is_repeatable,
          .shared_writers = settings.is_shared};
}

class BelgaPeer final : public Peer {
 public:
  explicit BelgaPeer(const Settings& settings)
      : db_(settings.directory / "store", options_for(settings)),
        table_(settings.table.empty() ? Table(db_) : db_.create_table(settings.table)) {
    if (settings.direct && !store::Access::engine(db_).device().direct()) {
      throw std::runtime_error("direct I/O is refused here; choose another --scratch");
    }
  }

  void load(const RecordSource& next) override { table_.bulk_load(next); }
  bool get(std::string_view key, std::string& value) override { return table_.get(key, value); }
  void put(std::string_view key, std::string_view value) override { table_.put(key, value); }
  void close() override { db_.close(); }
  std::uint64_t log_bytes() override { return db_.io_stats().log_bytes; }
  std::optional<std::uint64_t> page_bytes_written() override {
    return db_.io_stats().page_writes * page_bytes;
  }

  void erase(std::string_view key) override { table_.erase(key); }
  void put_batch(std::span<const Record> records) override {
    batch_.clear();
    for (const Record& record : records) batch_.put_in(table_, record.key, record.value);
    db_.write(batch_);
  }
  void apply(std::span<const Edit> edits) override {
    batch_.clear();
    for (const auto& [kind, key, value] : edits) {
      if (kind == Edit::Kind::put) batch_.put_in(table_, key, value);
      if (kind == Edit::Kind::erase) batch_.erase_in(table_, key);
      if (kind == Edit::Kind::erase_range) batch_.erase_in(table_, Range{key, value});
    }
    db_.write(batch_);
  }
  void visit(const std::string& from, const std::string& to, Order order,
             const Visit& visit) override {
    Cursor cursor = table_.cursor({from, to});
    const bool ascends = order == Order::ascending;
    ascends ? cursor.seek_first() : cursor.seek_last();
    while (cursor.valid() && visit({cursor.key(), cursor.value()}))
      ascends ? cursor.next() : cursor.previous();
  }
  void rewrite_pair(std::string_view first, std::string_view second) override {
    Transaction transaction = db_.transaction();
    for (const std::string_view key : {first, second}) {
      const bool found = transaction.get(key, value_);
      check_answer(key, found, value_);
      ++value_.back();
      transaction.put(key, value_);
    }
    transaction.commit();
  }
  ScanTotals scan(std::string_view from, std::uint64_t limit) override {
    ScanTotals totals;
    for (const Record record : table_.scan({std::string(from)})) {
      totals.add(record.value.data());
      if (totals.records == limit) break;
    }
    return totals;
  }
  std::vector<std::optional<std::string>> multi_get(
      std::span<const std::string_view> keys) override {
    return table_.multi_get(keys);
  }

 private:
  Db db_;
  Table table_;
  WriteBatch batch_;
  std::string value_;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<BelgaPeer>(settings);
}

}  // namespace belga::bench
