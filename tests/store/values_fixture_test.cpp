// A stored sample of all that format 3 added: value pages and their ledger, key leaves, deadlines,
// and saved writes with a log that goes on after them. Every later release must open it.
#include "real_files.hpp"

namespace belga::test {
namespace {

using namespace std::chrono_literals;

constexpr const char* values_fixture = BELGA_SOURCE_DIR "/tests/store/fixtures/format-3-values";
constexpr store::Time fixture_time = 1'800'000'000'000;

// Returns the default table's records, and writes them to the store if there is one. The fixture
// depends on this, so it may not change.
Contents write_values_fixture(Db* db) {
  Contents records;
  const auto put = [&](std::uint64_t number, std::size_t bytes, std::uint64_t stamp) {
    const std::string& value = records[number_key(number)] =
        std::to_string(stamp).append(bytes, 'v');
    if (db != nullptr) db->put(number_key(number), value);
  };
  for (std::uint64_t n = 0; n < 3000; ++n) put(n, n % 100 == 0 ? 9000 : 1000, n);
  std::mt19937_64 random(1);
  for (std::uint64_t n = 0; n < 5000; ++n) put(random() % 2800, n % 50 == 0 ? 2500 : 1000, n);
  if (db != nullptr) {
    Table cache = db->create_table("cache", {.expiring = true});
    cache.put("never", "1");
    cache.put_for("soon", "2", 1min);
    cache.put_for("later", std::string(5000, '3'), 24h);
  }
  for (std::uint64_t n = 0; n < 2000; ++n) {
    const std::string key = number_key(random() % 12'000);
    records.erase(key);
    if (db != nullptr) db->erase(key);
    put(20'000 + random() % 500, 20, n);
  }
  return records;
}

TEST(FixtureOfValues, OpensWholeAndTakesWrites) {
  const TempDir directory;
  const std::string file = directory / "store";
  run_zstd("-d", values_fixture + std::string(".zst"), file);
  run_zstd("-d", values_fixture + std::string("-wal.zst"), file + "-wal");
  constexpr std::size_t saved_pages_at = 204;
  EXPECT_NE(read_file(file)[saved_pages_at], 0);
  const Contents expected = write_values_fixture(nullptr);
  const auto open = [&](const Options& options) {
    return open_without_thread(storage::disk_volume(file, {}), options,
                               {.clock = [] { return fixture_time + 3'600'000; }});
  };
  const auto expect_whole = [&](const Db& db) {
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    for (const auto& [key, value] : expected) ASSERT_EQ(db.get(key), value);
    const Table cache = db.table("cache");
    EXPECT_TRUE(contents_of(cache.scan()) ==
                (Contents{{"later", std::string(5000, '3')}, {"never", "1"}}));
    EXPECT_EQ(cache.time_to_live("later"), 23h);
    EXPECT_THAT(db.check(), testing::IsEmpty());
  };
  {
    const Db db = open({.read_only = true});
    Stats stats = db.stats();
    EXPECT_EQ(stats.format_version, 3U);
    for (const char* kind : {"value_pages", "key_leaves"})
      EXPECT_GT(stats.figures[kind], 0) << kind;
    expect_whole(db);
  }
  Db db = open({.sync = false});
  expect_whole(db);
  db.compact();
  expect_whole(db);
}

// It will not replace a file. Run it as the other fixtures' writer is run.
TEST(FixtureOfValues, DISABLED_WriteFixture) {
  const TempDir directory;
  const std::string file = directory / "store";
  Db db = open_without_thread(storage::disk_volume(file, {}),
                              {.memory_bytes = 384 << 10, .sync = false},
                              {.log_bytes = 64 << 10, .clock = [] { return fixture_time; }});
  write_values_fixture(&db);
  db.sync();
  run_zstd("-19", file, values_fixture + std::string(".zst"));
  run_zstd("-19", file + "-wal", values_fixture + std::string("-wal.zst"));
}

}  // namespace
}  // namespace belga::test
