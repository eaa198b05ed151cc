// Stores written by earlier releases, which every later one must open. They are in fixtures/.
#include <fcntl.h>

#include "harness/recovery_check.hpp"
#include "real_files.hpp"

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

// The btree's fixture has 8 KiB pages, and its changes are still in its log.
bool has_log(Index index) { return index == Index::btree; }

constexpr std::uint32_t last_released_format = 3;

// Returns what it holds.
Contents unpack_fixture(std::uint32_t version, Index index, const std::string& file) {
  const std::string fixture = fixture_path(version, index);
  run_zstd("-d", fixture + ".zst", file);
  if (has_log(index)) run_zstd("-d", fixture + "-wal.zst", file + "-wal");
  Contents expected = fixture_base();
  change_fixture(expected, nullptr);
  return expected;
}

BELGA_TEST_EVERY_INDEX(Fixture);

TEST_P(Fixture, OfEveryFormatVersionOpensAndTakesWrites) {
  for (std::uint32_t version = 1; version <= last_released_format; ++version) {
    const std::string file = directory_ / std::to_string(version);
    Contents expected = unpack_fixture(version, GetParam(), file);
    const Contents files = files_in(directory_);
    EXPECT_EQ(Db(file, {.read_only = true}).count(), expected.size());
    EXPECT_TRUE(files_in(directory_) == files);

    store::Inspection report = inspect(Db(file, {.read_only = true}));
    EXPECT_THAT(report.problems, testing::IsEmpty());
    EXPECT_EQ(report.format_version, version);
    EXPECT_EQ(report.index, GetParam());
    EXPECT_EQ(report.figures["dirty_lifted_records"] > 0, GetParam() == Index::adaptive);

    Db db(file, options());
    for (const auto& [key, value] : expected) ASSERT_EQ(db.get(key), value);
    change_fixture(expected, &db);
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    db.create_table("t").put("a", "1");
    EXPECT_EQ(db.count(), expected.size());
    EXPECT_EQ(db.stats().format_version, store::format_version);
    db.compact();
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    EXPECT_THAT(db.check(), testing::IsEmpty());
  }
}

void step_up_with_crashes(std::uint32_t version, Options options, std::mt19937_64& random) {
  if (has_log(options.index)) options.page_bytes = 8192;  // Recoveries size their budgets by it.
  const TempDir directory;
  const std::string file = directory / "store";
  Digest digest = 0;
  for (const auto& [key, value] : unpack_fixture(version, options.index, file))
    digest += digest_of(key, value);
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  const std::unique_ptr<storage::Volume> volume = disk->volume();
  volume->create_data()->write(0, storage::bytes_of(read_file(file)));
  volume->publish_data();
  volume->create_log()->write(0, storage::bytes_of(read_file(file + "-wal")));
  volume->sync_names();
  for (const FileName name : {FileName::data, FileName::log}) disk->file(name).sync();

  RecoveryCheck check(random);
  disk->decide = [&](const DiskCall& call) {
    for (int cuts = call.is_sync() ? 6 : 0; cuts > 0; --cuts) {
      check.run({disk->after_power_cut(random), options, true, {digest}, {digest}, "the step"});
    }
    return Outcome::done;
  };
  const Db db = open_without_thread(disk->volume(), options);
  disk->decide = nullptr;
  EXPECT_EQ(check.problem(), "");
  EXPECT_GT(check.states(), 20);
  EXPECT_TRUE(has_log(options.index) || db.io_stats().page_writes == 2);
}

TEST_P(Fixture, StepsUpInPlaceAndSurvivesACrashAnywhereInIt) {
  for (std::uint32_t version = 1; version < store::format_version; ++version)
    step_up_with_crashes(version, options(), random_);
}

TEST_P(Fixture, OfFormat2StepsUpBesideAReader) {
  const Contents expected = unpack_fixture(2, GetParam(), path());
  Db reader(path(), {.read_only = true});
  Db writer(path(), options());
  writer.erase(Range{});
  writer.compact();
  load_numbers(writer, 5000);
  writer.put("logged", "1");
  EXPECT_TRUE(contents_of(reader.scan()) == expected);
  reader.refresh();
  EXPECT_EQ(reader.count(), 5001);
  EXPECT_EQ(reader.stats().format_version, store::format_version);
}

// The first release takes an exclusive flock to write, and a shared one to read.
TEST_P(Fixture, KeepsTheFirstReleasesLockingUntilItStepsUp) {
  unpack_fixture(1, GetParam(), path());
  const auto lock_as_first_release = [&](bool writes) {
    storage::Descriptor file = storage::Descriptor::open(AT_FDCWD, path().c_str(), O_RDONLY);
    return file.try_lock(writes) ? std::move(file) : storage::Descriptor();
  };
  const auto is_locked = fails_with(ErrorCode::locked);
  for (const bool writes : {true, false}) {
    const storage::Descriptor other = lock_as_first_release(writes);
    EXPECT_THAT([&] { Db(path(), options()); }, is_locked);
    if (writes) {
      EXPECT_THAT([&] { Db(path(), {.read_only = true}); }, is_locked);
    }
  }
  {
    const Db reader(path(), {.read_only = true});
    EXPECT_THAT([&] { Db(path(), options()); }, is_locked);
    EXPECT_FALSE(lock_as_first_release(true));
  }
  const Db writer(path(), options());
  EXPECT_FALSE(lock_as_first_release(true));
  EXPECT_EQ(Db(path(), {.read_only = true}).stats().format_version, store::format_version);
}

// These were written by the first release, with keys that begin with runs of 0xFF up to this long.
TEST(FixtureOfHighKeys, KeepsThemInTheDefaultTable) {
  for (const std::size_t longest_run : {3, 1024}) {
    const TempDir directory;
    const std::string file = directory / "store";
    run_zstd("-d",
             BELGA_SOURCE_DIR "/tests/store/fixtures/format-1-ff-" + std::to_string(longest_run) +
                 ".zst",
             file);
    Contents expected = {{"low", "key"},
                         {std::string(longest_run, '\xff'), std::string(9000, 'v')}};
    for (std::size_t run = 1; run <= std::min<std::size_t>(longest_run, 12); ++run) {
      for (const char next : {'\0', '\1', '\2', 'n'})
        expected[std::string(run, '\xff') + next] = "high";
    }
    Db(file, {.read_only = true}).backup(directory / "copy");
    for (const std::string& each : {file, directory / "copy"}) {
      Db(each).create_table("t").put("a", "1");
      const Db db(each);
      EXPECT_TRUE(contents_of(db.scan()) == expected);
      EXPECT_EQ(contents_of(db.table("t").scan()), (Contents{{"a", "1"}}));
      EXPECT_THAT(db.check(), testing::IsEmpty());
    }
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
