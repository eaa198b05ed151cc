// Files, logs and pauses stay in proportion to the data.
#include <numeric>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

// Without a thread, steps follow commits. These fill the buffers and a small log, and add no
// record.
void let_upkeep_run(Db& db) {
  for (int i = 0; i < 5000; ++i) db.erase(std::string(1000, 'k'));
}

double file_bytes(const Db& db) { return store::Access::engine(db).device().size(); }

void load_values(Db& db, std::uint64_t count, std::size_t value_bytes) {
  const std::string value(value_bytes, 'v');
  std::string key;
  db.bulk_load([&, next = std::uint64_t{0}]() mutable -> std::optional<Record> {
    if (next == count) return std::nullopt;
    return Record{key = number_key(next++), value};
  });
}

std::uint64_t pages_written_by(const Db& db, const std::function<void()>& call) {
  const std::uint64_t before = db.io_stats().page_writes;
  call();
  return db.io_stats().page_writes - before;
}

BELGA_TEST_EVERY_INDEX(Growth);

TEST_P(Growth, OverwritesLeaveTheFileWithinHalfAgainTheData) {
  constexpr std::uint64_t records = 60000;
  Db db = memory_store(GetParam(), records * 64 / 16);
  load_numbers(db, records);
  for (std::size_t n = 0; n < rounds(30000); ++n)
    db.put(number_key(random_() % records), number_value(n));
  constexpr std::size_t fixed_bytes = 32 * 4096;  // Headers, bitmaps, and the two reserves.
  EXPECT_LT(file_bytes(db), 1.5 * records * 64 + fixed_bytes);
}

TEST_P(Growth, AStoreInMemoryIsCheckpointedByItsLogAlone) {
  Db db = memory_store(GetParam(), 8 << 20);
  load_numbers(db, 20000);
  const std::uint64_t written = pages_written_by(db, [&] {
    for (std::uint64_t n = 0; n < 20000; n += 10) db.put(number_key(n), number_value(0));
  });
  EXPECT_EQ(written, 0);
}

TEST_P(Growth, AWriteThatReplacesALongValueFreesIt) {
  Db db = memory_store(GetParam(), 256 << 10);
  load_numbers(db, 20000);
  for (std::uint64_t n = 0; n < 20; ++n) db.put(number_key(n * 997), std::string(20000, 'v'));
  for (int i = 0; i < 5000; ++i) db.get(number_key(random_() % 300 * 66));
  for (std::uint64_t n = 0; n < 20; ++n) db.put(number_key(n * 997), "short");
  EXPECT_EQ(db.stats().overflow_pages, 0);
}

TEST_P(Growth, ASnapshotKeepsNoPageThatWasMadeAfterIt) {
  Db db = memory_store(GetParam(), 256 << 10);
  load_numbers(db, 10000);
  const double packed = file_bytes(db);
  const Snapshot old = db.snapshot();
  for (int round = 0; round < 6; ++round) {
    Table passing = db.create_table("passing");
    load_numbers(passing, 10000);
    db.drop_table("passing");
    db.compact();
  }
  EXPECT_LT(file_bytes(db), 3.3 * packed);
  EXPECT_EQ(digest_of(old.scan()), digest_of(db.scan()));
}

TEST_P(Growth, TheEndOfTheFileGoesBackWithoutACompaction) {
  for (const std::uint64_t kept : {0, 20000}) {
    Db db = memory_store(GetParam(), 256 << 10);
    load_numbers(db, 200000);
    db.erase(Range{number_key(kept)});
    let_upkeep_run(db);
    EXPECT_LT(file_bytes(db), kept * 64 * 1.4 + 900 * 4096);
    db.checkpoint();
    EXPECT_LT(file_bytes(db), kept * 64 * 1.1 + 20 * 4096);
    EXPECT_EQ(db.stats().records, kept);
  }
}

TEST_P(Growth, WhatIsLeftAtTheEndOfTheFileMovesDown) {
  for (const std::size_t value_bytes : {56, 2300, 6200, 50000}) {
    const std::uint64_t records = (12 << 20) / (value_bytes + 8);
    Db db = memory_store(GetParam(), 256 << 10);
    load_values(db, records, value_bytes);
    const double full = file_bytes(db);
    const Range kept{number_key(records - records / 5)};
    const Digest digest = digest_of(db.scan(kept));
    db.erase(Range{"", kept.from});
    let_upkeep_run(db);
    EXPECT_LT(file_bytes(db), full / 2) << value_bytes;
    EXPECT_THAT(db.check(), testing::IsEmpty());
    EXPECT_EQ(digest_of(db.scan()), digest);
  }
}

TEST_P(Growth, ScatteredErasesShortenTheFile) {
  constexpr std::uint64_t records = 100000;
  Db db = open_without_thread(storage::disk_volume(path(), {}), options());
  load_numbers(db, records);
  for (std::uint64_t n = 0; n < records * 9 / 10; ++n) db.erase(number_key(n * 7919 % records));
  EXPECT_LT(file_bytes(db), 0.6 * records * 64);
  db.close();
  EXPECT_LT(std::filesystem::file_size(path()), 0.4 * records * 64);
}

TEST_P(Growth, ASnapshotOnlyDelaysTheShortening) {
  Db db = memory_store(GetParam(), 256 << 10);
  load_numbers(db, 200000);
  const double full = file_bytes(db);
  std::optional<Snapshot> snapshot = db.snapshot();
  db.erase(Range{"", number_key(180000)});
  let_upkeep_run(db);
  EXPECT_LT(file_bytes(db), 1.1 * full);
  EXPECT_EQ(contents_of(snapshot->scan()).size(), 200000);
  snapshot.reset();
  let_upkeep_run(db);
  EXPECT_LT(file_bytes(db), full / 3);
}

TEST_P(Growth, TheLogFollowsTheStoresSizeAndKeepsToItsLimit) {
  const auto log_bytes = [&] { return std::filesystem::file_size(path() + "-wal"); };
  const std::string value(30000, 'v');
  Db db = open_without_thread(storage::disk_volume(path(), {}), options(64 << 20));
  for (int n = 0; n < 400; ++n) db.put(number_key(n % 10), value);
  EXPECT_LT(log_bytes(), 5 << 20);
  for (int n = 0; n < 1400; ++n) db.put(number_key(n % 600), value);
  EXPECT_GT(log_bytes(), 10 << 20);
  db.erase(Range{});
  let_upkeep_run(db);
  EXPECT_LT(log_bytes(), 5 << 20);
  db.close();

  db = Db(path(), {.max_log_bytes = 100000});
  for (int n = 0; n < 60; ++n) {
    db.put(number_key(n), std::string(random_() % 20000, 'v'));
    ASSERT_LE(log_bytes(), 100000);
  }
  db.checkpoint();
  EXPECT_EQ(log_bytes(), 0);
}

TEST_P(Growth, NoCallerPaysForAWholeCheckpoint) {
  Db db = memory_store(GetParam(), 32 << 20);
  load_values(db, 6000, 1300);
  const std::string value(1300, 'w');
  const std::uint64_t syncs = db.io_stats().syncs;
  for (int n = 0; n < 10000; ++n) {
    ASSERT_LT(pages_written_by(db, [&] { db.put(number_key(random_() % 6000), value); }), 160);
  }
  EXPECT_EQ(db.io_stats().syncs, syncs + 4)
      << "one for the first 4 MiB of pages, and three to finish";
  const std::string long_value(5 << 20, 'v');
  EXPECT_LT(pages_written_by(db, [&] { db.put("long", long_value); }), 2.2 * 1280);
}

TEST_P(Growth, AFileThatIsRewrittenInMemoryIsNotCutAndGrownInTurns) {
  Db db = memory_store(GetParam(), 32 << 20);
  load_values(db, 6000, 1300);
  const std::string value(1300, 'w');
  std::uint64_t most_bytes = 0;
  for (int n = 0; n < 20000; ++n) {
    db.put(number_key(n * 7 % 6000), value);
    const std::uint64_t bytes = store::Access::engine(db).device().size();
    most_bytes = std::max(most_bytes, bytes);
    ASSERT_GT(bytes, 0.85 * most_bytes);
  }
}

TEST(Packing, ValuesOfEverySizeTakeLittleMoreThanTheirBytes) {
  for (std::size_t bytes = 100; bytes <= 64 << 10; bytes += (1 + bytes / 90) * thinning) {
    const std::uint64_t records = std::max<std::size_t>(600000 / bytes, 60);
    Db db = memory_store(Index::btree, 256 << 10);
    load_values(db, records, bytes);
    const Stats stats = db.stats();
    const double pages = stats.leaf_pages + stats.overflow_pages;
    ASSERT_LE(pages * 4096 / (records * (8 + bytes)), bytes >= 4096 ? 1.24 : 1.54) << bytes;

    store::empty_pool(store::Access::engine(db));
    db.contains("");
    const std::uint64_t before = db.io_stats().page_reads;
    ASSERT_EQ(db.get(number_key(records - 1)), std::string(bytes, 'v'));
    ASSERT_TRUE(bytes > 4096 || db.io_stats().page_reads - before <= (bytes <= 2000 ? 1 : 3))
        << bytes;
  }
}

TEST_P(Growth, HalfPageValuesShareTheirPagesThroughAnyChanges) {
  Db db = memory_store(GetParam(), 256 << 10);
  Contents expected;
  for (std::size_t n = 0; n < rounds(12000); ++n) {
    const std::uint64_t number = random_() % 1500;
    const std::string key = number_key(number);
    if (n % 500 == 499) {
      db.erase({key, number_key(number + 45)});
      expected.erase(expected.lower_bound(key), expected.lower_bound(number_key(number + 45)));
    } else if (n % 5 == 4) {
      db.erase(key);
      expected.erase(key);
    } else {
      db.put(key, expected[key] = std::string(2050 + random_() % 40, static_cast<char>(n)));
    }
  }
  EXPECT_TRUE(contents_of(db.scan()) == expected);
  EXPECT_LT(db.stats().overflow_pages, 0.51 * 1.4 * expected.size() + 16);
}

TEST_P(Growth, NoOrderOfInsertsLeavesTheLeavesUnderHalfFull) {
  const std::uint64_t records = rounds(6000);
  for (const std::size_t value_bytes : {100, 900, 1400}) {
    for (const std::uint64_t run : {1, 2, 4, 5, 20, 36, 39, 55, 80}) {
      std::vector<std::uint64_t> starts(records / run);
      std::iota(starts.rbegin(), starts.rend(), 0);
      if (run % 2 == 0) std::shuffle(starts.begin(), starts.end(), random_);
      Db db = memory_store(GetParam(), 32 << 20);
      Transaction all = db.transaction();
      for (const std::uint64_t start : starts) {
        for (std::uint64_t i = 0; i < run; ++i)
          all.put(number_key(start * run + i), std::string(value_bytes, 'v'));
      }
      all.commit();
      EXPECT_GE(db.stats().leaf_fill, 0.5) << value_bytes << " bytes in runs of " << run;
    }
  }
}

}  // namespace
}  // namespace belga::test
