// Filters and runs: what they save, and that every call sees through them.
#include "harness/history.hpp"
#include "harness/rounds.hpp"
#include "real_files.hpp"
#include "store/btree/above_leaf.hpp"

namespace belga::test {
namespace {

class ColdWork : public testing::Test {
 protected:
  static constexpr std::uint64_t records = 40000;  // About 630 leaves.
  static constexpr std::size_t pool_bytes = 200 << 10;

  Db open(std::size_t memory_bytes = pool_bytes, bool read_only = false) const {
    return Db(
        path(),
        {.memory_bytes = memory_bytes, .read_only = read_only, .sync = false, .background = false});
  }
  std::string path() const { return directory_ / "store"; }

  void SetUp() override {
    load_numbers(db_, records);
    expected_ = contents_of(db_.scan());
  }

  std::string key() { return number_key(random_() % records); }
  std::string absent_key() { return key() + "-"; }
  void put(const std::string& key) { db_.put(key, expected_[key] = number_value(random_())); }
  void put_at_random(int count) {
    for (int i = 0; i < count; ++i) put(key());
  }
  double figure(const char* name) { return inspect(db_).figures[name]; }

  std::size_t records_in_gap(const std::string& key) const {
    store::Engine& engine = store::Access::engine(db_);
    const store::Versions::Reading reading(engine.versions());
    store::Arena arena;
    store::Gap gap;
    const store::Pages& pages = engine.tree().pages();
    engine.tree().directory().locate(pages, reading.state().version.root, {key}, gap);
    const store::Page leaf = pages.read(gap.leaf, store::PageKind::leaf);
    store::Items items;
    store::Node(leaf.body()).decode(arena, items);
    store::AboveLeaf(pages, gap, arena).lay_all_over(items);
    return items.size();
  }

  static void expect_get(const Reader& reader, const Contents& expected, const std::string& key) {
    const auto at = expected.find(key);
    ASSERT_EQ(reader.get(key), at == expected.end() ? std::nullopt : std::optional(at->second));
  }
  void expect_same(const Db& db) {
    ASSERT_THAT(db.check(), testing::IsEmpty());
    ASSERT_EQ(db.count(), expected_.size());
    ASSERT_TRUE(contents_of(db.scan()) == expected_);
  }

  void change_at_random() {
    const unsigned choice = random_() % 2000;
    const std::string changed = choice % 4 == 0 ? absent_key() : key();
    if (choice == 0) {
      const std::uint64_t first = random_() % records;
      const Range range{number_key(first), number_key(first + random_() % (1 << random_() % 13))};
      db_.erase(range);
      expected_.erase(expected_.lower_bound(range.from), expected_.lower_bound(*range.to));
    } else if (choice < 3) {
      db_.put(changed, expected_[changed] = std::string(1500, 'l'));
    } else if (choice < 200) {
      db_.erase(changed);
      expected_.erase(changed);
    } else {
      put(changed);
    }
  }

  TempDir directory_;
  std::mt19937_64 random_{seed()};
  Db db_ = open();
  Contents expected_;
};

TEST_F(ColdWork, AbsentKeysSeldomCostARead) {
  const auto look = [&] {
    for (int i = 0; i < 10000; ++i) ASSERT_FALSE(db_.contains(absent_key()));
  };
  const auto erase = [&] {
    for (int i = 0; i < 10000; ++i) db_.erase(absent_key());
  };
  look();
  EXPECT_LT(transfers_of(db_, look), 100);
  EXPECT_LT(transfers_of(db_, erase), 100);
  for (int i = 0; i < 3000; ++i) put(absent_key());
  for (const auto& [key, value] : expected_) ASSERT_EQ(db_.get(key), value);
}

TEST_F(ColdWork, NoLeafHasAFilterUnlessLookupsReadItInVain) {
  for (int i = 0; i < 10000; ++i) i % 2 == 0 ? put(key()) : void(db_.get(key()));
  EXPECT_GT(figure("runs"), 0);
  EXPECT_EQ(figure("leaf_filters"), 0);
}

TEST_F(ColdWork, UniformPutsCostAFifthOfATransferAndLittleSpace) {
  put_at_random(20000);
  EXPECT_LT(transfers_of(db_, [&] { put_at_random(40000); }), 0.2 * 40000);
  expect_same(db_);
  db_.close();
  EXPECT_LT(std::filesystem::file_size(path()), 1.6 * records * 64);
}

TEST_F(ColdWork, ARandomFillLeavesTheLeavesNearlyFull) {
  db_.erase(Range{});
  for (std::uint64_t n = 0; n < records; ++n) db_.put(number_key(random_()), number_value(n));
  EXPECT_GT(inspect(db_).leaf_fill, 0.88);
}

TEST_F(ColdWork, ScansPushRunsDownWithoutDoublingTheFile) {
  put_at_random(20000);
  const double runs = figure("runs");
  for (int i = 0; i < 5000; ++i) db_.scan({key()}).next();
  EXPECT_LT(figure("runs"), runs / 10);
  EXPECT_LT(std::filesystem::file_size(path()), 1.6 * records * 64);
}

TEST_F(ColdWork, AFullScanReadsNoFurtherAheadThanTheTwigsLeaveRoom) {
  db_ = memory_store(Index::adaptive, 3 << 20);
  load_numbers(db_, 400000);
  for (std::size_t i = 0; i < rounds(120000); ++i)
    db_.put(number_key(random_() % 400000), number_value(i));
  const store::Inspection shape = inspect(db_);
  EXPECT_LT(transfers_of(db_, [&] { digest_of(db_.scan()); }),
            1.3 * (shape.leaf_pages + shape.upper_pages));
}

TEST_F(ColdWork, ErasingEveryKeyGivesTheLeavesBack) {
  put_at_random(20000);
  for (std::uint64_t n = 0; n < records; ++n) db_.erase(number_key(n * 7919 % records));
  EXPECT_EQ(db_.count(), 0);
  EXPECT_LT(inspect(db_).leaf_pages, 20);
}

TEST_F(ColdWork, ErasesWaitAboveTheLeavesUntilTheyFreeAFairPart) {
  const auto erase = [&](std::uint64_t first, std::uint64_t end) {
    for (std::uint64_t n = first; n < end; ++n) db_.erase(number_key(n * 7919 % records));
  };
  put_at_random(20000);
  const std::uint64_t leaves = inspect(db_).leaf_pages;
  EXPECT_LT(transfers_of(db_, [&] { erase(0, records / 5); }), 0.15 * records / 5);
  EXPECT_LT(transfers_of(db_, [&] { erase(records / 5, records * 3 / 4); }), 0.2 * records / 2);
  EXPECT_LT(inspect(db_).leaf_pages, leaves / 2);
}

TEST_F(ColdWork, AQueueLeavesNoTrailOfDeadLeaves) {
  put_at_random(20000);
  for (std::uint64_t n = 0; n < records / 2; ++n) {
    ASSERT_EQ(db_.scan().key(), number_key(n));
    db_.erase(number_key(n));
    put(number_key(records / 2 + random_() % (records / 2)));
  }
  store::empty_pool(store::Access::engine(db_));
  EXPECT_LT(transfers_of(db_, [&] { db_.scan(); }), 20);
}

TEST_F(ColdWork, SmallClustersOfKeysCostNoMoreThanSingleOnes) {
  const auto put_clusters = [&] {
    for (int i = 0; i < 10000; ++i) {
      const std::uint64_t first = random_() % (records - 3);
      for (std::uint64_t n = first; n < first + 3; ++n) put(number_key(n));
    }
  };
  put_clusters();
  EXPECT_LT(transfers_of(db_, put_clusters), 0.2 * 30000);
}

TEST_F(ColdWork, AGrowingStoreKeepsMoreRunsThanOneThatIsOverwritten) {
  const auto runs_per_leaf = [&] { return figure("runs") / inspect(db_).leaf_pages; };
  put_at_random(records);
  const double overwritten = runs_per_leaf();
  db_.erase(Range{});
  for (std::uint64_t n = 0; n < records; ++n) db_.put(number_key(random_()), number_value(n));
  EXPECT_GT(runs_per_leaf(), 1.4 * overwritten);
}

TEST_F(ColdWork, ACursorCrossesAGapWithMoreInItsRunsThanANodeHolds) {
  db_ = open_without_thread(storage::scratch_volume(storage::DeviceKind::memory, {}),
                            {.memory_bytes = 24 * 32768, .page_bytes = 32768, .sync = false});
  load_numbers(db_, 160000);
  expected_ = contents_of(db_.scan());
  // A gap that a run already covers takes a burst of new keys. Some seeds never make such a run.
  random_.seed(1);
  std::uint64_t place = 0;
  for (int bursts = 0; place == 0 || records_in_gap(number_key(place)) < 1100; ++bursts) {
    ASSERT_LT(bursts, 200);
    for (int i = 0; i < 1000; ++i) put(number_key(random_() % 160000));
    place = 1000 + random_() % 158000;
    for (int i = 0; i < 900; ++i) put(number_key(place) + number_key(random_()));
  }
  const Range near{number_key(place - 1000), number_key(place + 1000)};
  const Contents wanted(expected_.lower_bound(near.from), expected_.lower_bound(*near.to));
  const Snapshot state = db_.snapshot();
  EXPECT_TRUE(contents_of(state.scan(near)) == wanted);
  Contents backwards;
  Cursor cursor = state.scan(near);
  for (cursor.seek_last(); cursor.valid(); cursor.previous())
    backwards.emplace(cursor.key(), cursor.value());
  EXPECT_TRUE(backwards == wanted);
}

TEST_F(ColdWork, AgreesWithAMapThroughSnapshotsAndOtherBudgets) {
  double most_runs = 0;
  for (const std::size_t kib : {200, 120, 64, 8000, 200}) {
    db_.close();
    db_ = open(kib << 10);
    const Snapshot snapshot = db_.snapshot();
    const Contents then = expected_;
    for (std::size_t i = 0; i < std::max<std::size_t>(rounds(15000), 5000); ++i) {
      change_at_random();
      if (i % 4 == 0) expect_get(db_, expected_, i % 8 == 0 ? key() : absent_key());
      if (i % 16 == 0) expect_get(snapshot, then, key());
    }
    most_runs = std::max(most_runs, figure("runs"));
    expect_same(db_);
    ASSERT_TRUE(contents_of(snapshot.scan()) == then);
  }
  EXPECT_GT(most_runs, 20);
}

TEST_F(ColdWork, ReadersWithAnyBudgetAdaptAndFollowTheWriter) {
  put_at_random(15000);
  db_.checkpoint();
  std::array readers = {open(64 << 10, true), open(110 << 10, true), open(600 << 10, true)};
  for (std::size_t round = 0; round < std::max<std::size_t>(rounds(8), 3); ++round) {
    for (Db& reader : readers) {
      reader.refresh();
      const std::uint64_t writes = reader.io_stats().page_writes;
      for (int i = 0; i < 3000; ++i) {
        expect_get(reader, expected_,
                   i % 3 == 0 ? absent_key() : number_key(random_() % 300 * 131));
      }
      EXPECT_TRUE(round > 0 || reader.io_stats().page_writes + writes == 0);
      expect_same(reader);
    }
    for (int i = round % 2 == 0 ? 40 : 2000; i > 0; --i) change_at_random();
  }
}

}  // namespace
}  // namespace belga::test
