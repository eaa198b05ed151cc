// Stores written by earlier releases, which every later one must open. They are in fixtures/.
#include "harness/store_support.hpp"

namespace belga::test {
namespace {

// Fixtures depend on these two functions, so neither may change.
Contents fixture_base() {
  Contents records = {{"", "the empty key"},
                      {"empty value", ""},
                      {std::string(1024, 'k'), "the longest key"},
                      {"three pages", std::string(12000, '3')},
                      {"a list of pages", std::string(70000, 'l')}};
  for (std::uint64_t n = 0; n < 3000; ++n) records[number_key(n)] = std::string(50 + n % 30, 'v');
  return records;
}

// Changes the records, and does the same to the store if there is one.
void change_fixture(Contents& records, Db* db) {
  std::mt19937_64 random(1);
  for (std::uint64_t n = 0; n < 4000; ++n) {
    const std::string key = number_key(random() % 100 * 30);
    if (n % 40 == 39) {
      records.erase(key);
      if (db != nullptr) db->erase(key);
    } else if (n % 8 == 7) {
      records[key] = "change " + std::to_string(n);
      if (db != nullptr) db->put(key, records[key]);
    } else if (db != nullptr) {
      db->get(key);
    }
  }
  for (const Range& range : {Range{number_key(1000), number_key(1100)}, Range{"z"}}) {
    records.erase(records.lower_bound(range.from),
                  range.to ? records.lower_bound(*range.to) : records.end());
    if (db != nullptr) db->erase(range);
  }
}

std::string fixture_path(std::uint32_t version, Index index) {
  return BELGA_SOURCE_DIR "/tests/store/fixtures/format-" + std::to_string(version) + "-" +
         std::string(store::index_name(index));
}

void run_zstd(const std::string& flag, const std::string& from, const std::string& to) {
  const std::string command = "zstd -q " + flag + " '" + from + "' -o '" + to + "' </dev/null";
  ASSERT_EQ(std::system(command.c_str()), 0) << command;
}

// The btree's fixture has 8 KiB pages, and its changes are still in its log.
bool has_log(Index index) { return index == Index::btree; }

BELGA_TEST_EVERY_INDEX(Fixture);

TEST_P(Fixture, OfEveryFormatVersionOpensAndTakesWrites) {
  for (std::uint32_t version = 1; version <= store::format_version; ++version) {
    const std::string fixture = fixture_path(version, GetParam());
    const std::string file = directory_ / std::to_string(version);
    run_zstd("-d", fixture + ".zst", file);
    if (has_log(GetParam())) run_zstd("-d", fixture + "-wal.zst", file + "-wal");
    Contents expected = fixture_base();
    change_fixture(expected, nullptr);

    store::Inspection report = inspect(Db(file, {.read_only = true}));
    EXPECT_THAT(report.problems, testing::IsEmpty());
    EXPECT_EQ(report.format_version, version);
    EXPECT_EQ(report.index, GetParam());
    EXPECT_EQ(report.figures["dirty_lifted_records"] > 0, GetParam() == Index::adaptive);

    Db db(file, options());
    for (const auto& [key, value] : expected) ASSERT_EQ(db.get(key), value);
    change_fixture(expected, &db);
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    EXPECT_THAT(inspect(db).problems, testing::IsEmpty());
  }
}

// For a new format version; it will not replace a file. Run it with
//   store_tests --gtest_also_run_disabled_tests --gtest_filter='*WriteFixture*'
TEST_P(Fixture, DISABLED_WriteFixture) {
  Options chosen = options(128 << 10);
  if (has_log(GetParam())) chosen.page_bytes = 8192;
  Db db(path(), chosen);
  Contents records = fixture_base();
  for (const auto& [key, value] : records) db.put(key, value);
  db.put("zebra", "for the open-ended range to erase");
  db.compact();
  change_fixture(records, &db);
  if (!has_log(GetParam())) db.close();
  const std::string fixture = fixture_path(store::format_version, GetParam());
  run_zstd("-19", path(), fixture + ".zst");
  if (has_log(GetParam())) run_zstd("-19", path() + "-wal", fixture + "-wal.zst");
}

}  // namespace
}  // namespace belga::test
