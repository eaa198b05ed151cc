// A stored sample of all that format 2 added: tables, dictionaries, tails, filters, runs, and a log
// that spans tables. Every later release must open it.
#include "real_files.hpp"

namespace belga::test {
namespace {

constexpr const char* tables_fixture = BELGA_SOURCE_DIR "/tests/store/fixtures/format-2-tables";

// Makes its records, also in a store if there is one. The fixture depends on it, so it may not
// change.
class TablesFixture {
 public:
  explicit TablesFixture(Db* db) : db_(db) {
    create("packed", true);
    create("tails", false);
    create("dropped", false);
    for (std::uint64_t n = 0; n < 1500; ++n) {
      put("packed", std::to_string(n),
          "Package: lib" + std::to_string(n * n) + "\nSection: database\nPriority: optional\n");
    }
    for (std::size_t n = 0; n < 12; ++n)
      put("tails", std::to_string(n), std::string(4700 + 90 * n, 't'));
    put("dropped", "key", "value");
    put("", "\xff\x02 looks like a table's", "but is not");
    for (std::uint64_t n = 0; n < 20'000; ++n) put("", number_key(2 * n), std::string(56, 'a'));
    if (db_ != nullptr) db_->drop_table("dropped");
    tables.erase("dropped");

    std::mt19937_64 random(1);
    for (std::uint64_t n = 0; n < 9000; ++n) {
      const std::string key = number_key(random() % 20'000 * 2);
      n % 50 == 0 ? erase("", key) : put("", key, std::string(56, 'b'));
      if (db_ != nullptr && n % 3 == 0) db_->get(number_key(n % 600 + 1 - n % 2));
    }

    if (db_ != nullptr) db_->checkpoint();
    create("in the log", true);
    put("in the log", "key", "value");
    put("packed", "7", "replaced");
    erase("tails", "3");
  }

  std::map<std::string, Contents> tables;

 private:
  Table table(const std::string& name) const {
    return name.empty() ? Table(*db_) : db_->table(name);
  }
  void create(const std::string& name, bool compress) {
    if (db_ != nullptr) db_->create_table(name, {compress});
  }
  void put(const std::string& name, const std::string& key, const std::string& value) {
    tables[name][key] = value;
    if (db_ != nullptr) table(name).put(key, value);
  }
  void erase(const std::string& name, const std::string& key) {
    tables[name].erase(key);
    if (db_ != nullptr) table(name).erase(key);
  }

  Db* db_;
};

TEST(FixtureOfTables, OpensWholeAndTakesWrites) {
  const TempDir directory;
  const std::string file = directory / "store";
  run_zstd("-d", tables_fixture + std::string(".zst"), file);
  run_zstd("-d", tables_fixture + std::string("-wal.zst"), file + "-wal");
  const TablesFixture expected(nullptr);
  const auto expect_whole = [&](const Db& db) {
    EXPECT_THAT(db.tables(), testing::ElementsAre("in the log", "packed", "tails"));
    for (const auto& [name, records] : expected.tables) {
      const Table table = name.empty() ? Table(db) : db.table(name);
      for (const auto& [key, value] : records) ASSERT_EQ(table.get(key), value);
      EXPECT_EQ(table.count(), records.size());
      EXPECT_TRUE(contents_of(table.scan()) == records) << name;
    }
    EXPECT_THAT(db.check(), testing::IsEmpty());
  };
  {
    const Db db(file, {.read_only = true});
    Stats packed = db.stats("packed");
    EXPECT_EQ(packed.format_version, 2U);
    EXPECT_LT(packed.stored_value_bytes, packed.value_bytes);
    for (const char* kind : {"runs", "leaf_filters", "dirty_lifted_records"})
      EXPECT_GT(packed.figures[kind], 0) << kind;
    expect_whole(db);
  }
  Db db(file, {.sync = false});
  expect_whole(db);
  db.compact();
  expect_whole(db);
}

// It will not replace a file. Run it as the other fixtures' writer is run.
TEST(FixtureOfTables, DISABLED_WriteFixture) {
  const TempDir directory;
  const std::string file = directory / "store";
  Db db(file, {.memory_bytes = 192 << 10, .sync = false});
  const TablesFixture written(&db);
  db.sync();
  run_zstd("-19", file, tables_fixture + std::string(".zst"));
  run_zstd("-19", file + "-wal", tables_fixture + std::string("-wal.zst"));
}

}  // namespace
}  // namespace belga::test
