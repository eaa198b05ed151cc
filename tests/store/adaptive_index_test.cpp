// What lifting is for, in exact counts of transfers against the plain B+tree.
#include "harness/store_support.hpp"

namespace belga::test {
namespace {

constexpr std::uint64_t record_count = 60000;  // About 950 leaves.
constexpr std::size_t pool_bytes = 400 << 10;
constexpr std::uint64_t hot_count = 2000;
constexpr std::uint64_t records_per_leaf = 63;

std::uint64_t scattered(std::uint64_t n) { return n * 7919 % record_count; }

class Adaptive : public testing::Test {
 protected:
  Db open(std::size_t memory_bytes = pool_bytes, bool read_only = false) const {
    return Db(
        directory_ / "store",
        {.memory_bytes = memory_bytes, .read_only = read_only, .sync = false, .background = false});
  }

  Db open_warm() {
    Db db = open();
    load_numbers(db, record_count);
    get_hot(db, 20 * hot_count);
    return db;
  }

  std::uint64_t get_hot(Db& db, int requests) {
    return transfers_of(db, [&] {
      for (int i = 0; i < requests; ++i) {
        const std::uint64_t n = scattered(random_() % hot_count);
        ASSERT_EQ(db.get(number_key(n)), number_value(n));
      }
    });
  }

  TempDir directory_;
  std::mt19937_64 random_{seed()};
};

TEST_F(Adaptive, IsTheDefaultAndServesScatteredHotKeysWithoutTransfersOrLogging) {
  Db db = open_warm();
  const IoStats before = db.io_stats();
  EXPECT_LT(get_hot(db, 10000), 100);
  EXPECT_EQ(db.io_stats().syncs, before.syncs);
  EXPECT_EQ(db.io_stats().log_bytes, 0);
  EXPECT_THAT(inspect(db).problems, testing::IsEmpty());

  Db plain = memory_store(Index::btree, pool_bytes);
  load_numbers(plain, record_count);
  EXPECT_GT(get_hot(plain, 10000), 8000);
}

TEST_F(Adaptive, LiftsNothingWhenEverythingFits) {
  Db db = open(8 << 20);
  load_numbers(db, record_count);
  store::empty_pool(store::Access::engine(db));
  get_hot(db, 20 * hot_count);
  EXPECT_EQ(inspect(db).figures["lifted_records"], 0);
}

TEST_F(Adaptive, IsWarmAfterARestartOnceItsUpperPagesAreRead) {
  open_warm().close();
  for (const bool read_only : {true, false}) {
    Db db = open(pool_bytes, read_only);
    const std::uint64_t transfers = get_hot(db, 20000);
    EXPECT_LT(transfers, inspect(db).upper_pages + 200);
  }
}

TEST_F(Adaptive, LiftsInAReadOnlyStoreAndWritesNothing) {
  Db loader = open();
  load_numbers(loader, record_count);
  loader.close();
  Db db = open(pool_bytes, true);
  get_hot(db, 20 * hot_count);
  EXPECT_LT(get_hot(db, 10000), 100);
  EXPECT_THAT(db.check(), testing::IsEmpty());
  // Snapshots keep the pages that lifts replace, and those cannot be evicted.
  std::vector<Snapshot> held;
  for (std::uint64_t n = 0; n < 20000; ++n) {
    if (n % 50 == 0) held.push_back(db.snapshot());
    ASSERT_EQ(db.get(number_key(scattered(n / 2 + 5000))), number_value(scattered(n / 2 + 5000)));
  }
  EXPECT_EQ(db.io_stats().page_writes, 0);
}

TEST_F(Adaptive, KeepsItsHotSetThroughALongScan) {
  Db db = open_warm();
  EXPECT_EQ(contents_of(db.scan()).size(), record_count);
  EXPECT_LT(get_hot(db, 5000), 60);
}

TEST_F(Adaptive, LearnsFromMultiGet) {
  Db db = open();
  load_numbers(db, record_count);
  const auto rounds = [&] {
    for (int round = 0; round < 1000; ++round) {
      std::vector<std::string> keys(32);
      for (std::string& key : keys) key = number_key(scattered(random_() % hot_count));
      db.multi_get(std::vector<std::string_view>(keys.begin(), keys.end()));
    }
  };
  rounds();
  EXPECT_LT(transfers_of(db, rounds), 400);
}

TEST_F(Adaptive, GoesOnLiftingWhenItsLeavesStampComesRound) {
  Db db = memory_store(Index::adaptive, pool_bytes);
  load_numbers(db, record_count);
  {
    store::DataFile& file = store::Access::engine(db).file();
    const std::lock_guard lock(file.lock());
    file.skip_generations(store::link_layout::stamps);
  }
  get_hot(db, 20 * hot_count);
  EXPECT_LT(get_hot(db, hot_count), hot_count / 20);
}

TEST_F(Adaptive, LearnsFromSnapshotsAndTransactions) {
  for (const bool in_snapshots : {true, false}) {
    Db db = memory_store(Index::adaptive, pool_bytes);
    load_numbers(db, record_count);
    for (std::uint64_t i = 0; i < 10 * hot_count; ++i) {
      const std::string key = number_key(scattered(random_() % hot_count));
      ASSERT_TRUE(in_snapshots ? db.snapshot().get(key) : db.transaction().get(key));
    }
    EXPECT_GT(inspect(db).figures["lifted_records"], hot_count / 2);
  }
}

TEST_F(Adaptive, LiftsWhatWasLookedUpWhileAWriterWasAtWork) {
  Db db = memory_store(Index::adaptive, pool_bytes);
  load_numbers(db, record_count);
  for (int round = 0; round < 1000; ++round) {
    // The source of a bulk load runs under the writer's lock.
    db.bulk_load([&, done = false]() mutable -> std::optional<Record> {
      if (std::exchange(done, true)) return std::nullopt;
      std::thread([&] { get_hot(db, 12); }).join();
      return Record{"last", ""};
    });
    get_hot(db, 1);  // Without a thread, this follows the hints that were left.
  }
  EXPECT_GT(inspect(db).figures["lifted_records"], hot_count / 2);
}

TEST_F(Adaptive, AKeyMayLieInTheStringThatReceivesItsValue) {
  Db db = open_warm();
  const std::string key(40, 'k');
  db.put(key, std::string(500, 'v'));
  store::empty_pool(store::Access::engine(db));
  std::string both = key;
  ASSERT_TRUE(db.get(both, both));
  EXPECT_EQ(both, std::string(500, 'v'));
}

TEST_F(Adaptive, AbsorbsHotPutsAndErasesAndShowsThemToScans) {
  Db db = open_warm();
  Contents expected = contents_of(db.scan());
  const std::uint64_t transfers = transfers_of(db, [&] {
    for (int i = 0; i < 10000; ++i) {
      const std::string key = number_key(scattered(random_() % hot_count));
      if (i % 4 == 0) {
        db.erase(key);
        expected.erase(key);
      } else {
        db.put(key, expected[key] = number_value(i));
      }
    }
  });
  EXPECT_LT(transfers, 200);
  EXPECT_GT(inspect(db).figures["dirty_lifted_records"], hot_count / 2);
  EXPECT_TRUE(contents_of(db.scan()) == expected);

  db.erase(Range{number_key(100), number_key(30000)});
  expected.erase(expected.lower_bound(number_key(100)), expected.lower_bound(number_key(30000)));
  EXPECT_TRUE(contents_of(db.scan()) == expected);
  db.compact();
  EXPECT_EQ(inspect(db).figures["lifted_records"], 0);
  EXPECT_TRUE(contents_of(db.scan()) == expected);
}

TEST_F(Adaptive, JoinsItsTwigsWhenPagesServeBetter) {
  Db db = open_warm();
  for (std::uint64_t n = 0; n < hot_count; ++n)
    db.put(number_key(scattered(n)), number_value(scattered(n)));
  const std::uint64_t split_pages = inspect(db).upper_pages;
  const auto get_clustered = [&] {
    for (int i = 0; i < 10000; ++i) db.get(number_key(random_() % (85 * records_per_leaf)));
  };
  get_clustered();
  EXPECT_LT(transfers_of(db, get_clustered), 100);
  EXPECT_LT(inspect(db).upper_pages - inspect(db).figures["runs"], split_pages / 4);
  EXPECT_THAT(inspect(db).problems, testing::IsEmpty());
}

TEST_F(Adaptive, JoinsItsTwigsWhenReopenedWithLessMemory) {
  open_warm().close();
  Db db = open(64 << 10);
  get_hot(db, 30000);
  EXPECT_LT(inspect(db).upper_pages, 10);
}

TEST_F(Adaptive, FollowsAHotSetThatMovesToAnotherPartOfTheKeys) {
  Db db = open();
  load_numbers(db, record_count);
  for (const std::uint64_t first : {std::uint64_t{0}, record_count / 2}) {
    const auto get_in_half = [&] {
      for (int i = 0; i < 40000; ++i) db.get(number_key(first + random_() % 3000 * 10));
    };
    get_in_half();
    get_in_half();
    EXPECT_LT(transfers_of(db, get_in_half), 2000);
  }
}

}  // namespace
}  // namespace belga::test
