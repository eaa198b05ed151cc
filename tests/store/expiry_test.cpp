#include <thread>

#include "harness/rounds.hpp"
#include "real_files.hpp"

namespace belga::test {
namespace {

using namespace std::chrono_literals;

class Expiry : public EveryIndex {
 protected:
  Db open(const Options& chosen, const std::string& file) {
    return store::Access::open(storage::disk_volume(file, {}), chosen,
                               {.clock = [this] { return now_.load(); }});
  }
  Db open() { return open(options(), path()); }

  std::atomic<store::Time> now_ = 1'000'000;
};
BELGA_RUN_FOR_EVERY_INDEX(Expiry);

TEST_P(Expiry, NoReadFindsARecordFromItsDeadlineOn) {
  Db db = open();
  for (const bool compress : {false, true}) {
    Table table = db.create_table(std::to_string(compress), {compress, true});
    const std::string long_value(9000, 'l');
    table.put_for("a", "short", 10ms);
    table.put_for("b", long_value, 10ms);
    table.put("c", "kept");
    table.put_for("d", long_value, 11ms);
    if (compress) db.checkpoint();
    now_ += 9;
    EXPECT_EQ(table.count(), 4);
    EXPECT_EQ(table.time_to_live("b"), 1ms);
    ++now_;

    std::string untouched = "untouched";
    EXPECT_FALSE(table.get("a", untouched) || table.contains("b") || table.time_to_live("b"));
    EXPECT_EQ(untouched, "untouched");
    EXPECT_EQ(table.time_to_live("c"), forever);
    EXPECT_EQ(table.value_size("d"), long_value.size());
    EXPECT_THAT(table.multi_get(std::array<std::string_view, 2>{"b", "c"}),
                testing::ElementsAre(std::nullopt, "kept"));
    EXPECT_TRUE(contents_of(table.scan()) == (Contents{{"c", "kept"}, {"d", long_value}}));
    EXPECT_EQ(contents_of(table.keys()), (Contents{{"c", ""}, {"d", ""}}));
    EXPECT_FALSE(table.cursor({"", "c"}).seek_last());
    const Stats stats = db.stats(std::to_string(compress));
    EXPECT_EQ(stats.records, 2);
    EXPECT_EQ(stats.value_bytes, 4 + long_value.size());
  }
}

TEST_P(Expiry, NeedsAnExpiringTableAndATimeThatIsNotNegative) {
  Db db = open();
  Table table = db.create_table("t", {.expiring = true});
  EXPECT_TRUE(table.is_expiring() && !db.is_expiring());
  EXPECT_THAT([&] { db.put_for("k", "v", 1s); },
              fails_with(ErrorCode::invalid_argument, "expiring"));
  EXPECT_THAT([&] { table.put_for("k", "v", -1ms); },
              fails_with(ErrorCode::invalid_argument, "negative"));
  table.put_for("k", "v", forever);
  EXPECT_EQ(table.time_to_live("k"), forever);
  table.put_for("k", "v", 0ms);
  EXPECT_FALSE(table.contains("k"));
}

TEST_P(Expiry, SnapshotsAndTransactionsKeepTheirTimeThroughReaping) {
  Db db = open();
  Table table = db.create_table("t", {.expiring = true});
  for (int n = 0; n < 3000; ++n) table.put_for(number_key(n), number_value(n), 1s);
  const Snapshot snapshot = db.snapshot();
  db.checkpoint();
  Transaction transaction = db.transaction();
  now_ += 1000;
  store::Engine& engine = store::Access::engine(db);
  {
    const store::Upkeep::Pause pause(engine.upkeep());
    engine.upkeep().reap_all();
  }
  EXPECT_EQ(transaction.table(table).count(), 3000);
  transaction.abort();
  db.checkpoint();
  EXPECT_EQ(db.metrics()["expired_records"], 3000);
  EXPECT_EQ(table.count(), 0);
  EXPECT_EQ(snapshot.table(table).count(), 3000);
}

TEST_P(Expiry, DeadlinesOutliveABackupAndAKill) {
  Db db = open();
  Table table = db.create_table("t", {.expiring = true});
  table.put_for("brief", "v", 5ms);
  table.put_for("long", "v", 50ms);
  db.backup(directory_ / "backup");
  copy_with_log(path(), directory_ / "killed");
  now_ += 20;
  for (const char* name : {"backup", "killed"}) {
    const Db copy = open(options(), directory_ / name);
    EXPECT_EQ(contents_of(copy.table("t").scan()), (Contents{{"long", "v"}}));
    EXPECT_EQ(copy.table("t").time_to_live("long"), 30ms);
  }
}

TEST_P(Expiry, CountingReadsNoLongValue) {
  Db db = open_without_thread(storage::disk_volume(path(), {}), options());
  Table table = db.create_table("t", {.expiring = true});
  for (int n = 0; n < 200; ++n) table.put_for(number_key(n), std::string(20000, 'v'), 1h);
  store::empty_pool(store::Access::engine(db));
  EXPECT_LT(transfers_of(db, [&] { EXPECT_EQ(table.count(), 200); }), 20);
}

TEST(ExpiryThread, AnIdleStoreGivesTheSpaceBackAfterReopening) {
  const TempDir directory;
  const std::string path = directory / "store";
  std::atomic<store::Time> now = 0;
  const auto open = [&] {
    return store::Access::open(storage::disk_volume(path, {}), {.sync = false},
                               {.clock = [&now] { return now.load(); }});
  };
  {
    Db db = open();
    Table table = db.create_table("t", {.expiring = true});
    for (int n = 0; n < 8000; ++n) table.put_for(number_key(n), std::string(1000, 'v'), 1ms);
  }
  const Db db = open();
  ASSERT_GT(std::filesystem::file_size(path), 8'000'000);
  ++now;
  for (int looks = 0; looks < 6000 && std::filesystem::file_size(path) > 2'000'000; ++looks)
    std::this_thread::sleep_for(10ms);
  EXPECT_LT(std::filesystem::file_size(path), 2'000'000);
}

struct Cache {
  const char* name;
  std::size_t value_bytes;
  bool keys_ascend = false;
  bool is_shared = false;
  std::size_t memory_bytes = 2 << 20;
};

std::ostream& operator<<(std::ostream& out, const Cache& cache) { return out << cache.name; }

class SteadyCache : public testing::TestWithParam<Cache> {};

TEST_P(SteadyCache, LevelsOffBelowTwiceItsLiveData) {
  if (thinning > 1) GTEST_SKIP() << "it needs its size";
  const Cache& cache = GetParam();
  constexpr std::size_t live_bytes = 16 << 20;
  const std::chrono::milliseconds lifetime(live_bytes / (8 + cache.value_bytes));
  const TempDir directory;
  store::Time now = 0;
  Db db = open_without_thread(
      cache.is_shared ? storage::disk_volume(directory / "store", {})
                      : storage::scratch_volume(storage::DeviceKind::memory, {}),
      {.memory_bytes = cache.memory_bytes, .sync = false, .shared_writers = cache.is_shared},
      {.clock = [&now] { return now; }});
  Table table = db.create_table("cache", {.expiring = true});
  const std::string value(cache.value_bytes, 'v');
  std::mt19937_64 random(seed());
  std::uint64_t most_bytes = 0;
  for (; now < 5 * lifetime.count() / 2; ++now) {
    table.put_for(number_key(cache.keys_ascend ? now : random()), value, lifetime);
    if (now % 256 == 0)
      most_bytes = std::max(most_bytes, store::Access::engine(db).device().size());
  }
  EXPECT_EQ(table.count(), lifetime.count() - 1);
  EXPECT_LE(1.0 * most_bytes / live_bytes, 2);
}

INSTANTIATE_TEST_SUITE_P(Store, SteadyCache,
                         testing::Values(Cache{"tiny", 100}, Cache{"small", 200},
                                         Cache{"medium", 1000}, Cache{"large", 6000},
                                         Cache{"ascending", 500, true},
                                         Cache{"shared", 1000, false, true, 32 << 20},
                                         Cache{"roomy", 200, false, false, 64 << 20}),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace belga::test
