#include <cmath>

#include "harness/store_support.hpp"
#include "store/belga/page_table.hpp"
#include "store/file/page_checksums.hpp"

namespace belga::test {
namespace {

class BelgaIndex : public testing::Test {
 protected:
  Db open(bool read_only = false) const {
    return Db(directory_ / "store", {.memory_bytes = 1 << 20,
                                     .index = Index::belga,
                                     .read_only = read_only,
                                     .sync = false,
                                     .background = false});
  }
  // Often enough for the coin to fall heads.
  static std::uint64_t switches_for(const Db& db, std::uint64_t key, int lookups = 100) {
    const std::uint64_t before = store::Access::engine(db).tree().path_switches();
    for (int i = 0; i < lookups; ++i) EXPECT_EQ(db.get(number_key(key)), number_value(key));
    return store::Access::engine(db).tree().path_switches() - before;
  }

  TempDir directory_;
};

TEST_F(BelgaIndex, LookupsSwitchPathsWithoutLoggingOrSyncing) {
  Db db = open();
  load_numbers(db, 20000);
  const IoStats before = db.io_stats();
  EXPECT_GT(switches_for(db, 19000), 0);
  EXPECT_EQ(switches_for(db, 19000), 0);
  EXPECT_GT(switches_for(db, 3000), 0);
  EXPECT_EQ(db.io_stats().syncs, before.syncs);
  EXPECT_EQ(db.io_stats().log_bytes, 0);
}

TEST_F(BelgaIndex, OneLookupInEightSwitches) {
  Db db = open();
  load_numbers(db, 200000);
  std::mt19937_64 random(seed());
  int switching = 0;
  for (int i = 0; i < 4000; ++i) switching += switches_for(db, random() % 200000, 1) > 0 ? 1 : 0;
  EXPECT_NEAR(switching, 500, 75);
}

TEST_F(BelgaIndex, PreferredPathsSurviveACleanCloseAndStayPutWhenReadOnly) {
  Db db = open();
  load_numbers(db, 20000);
  ASSERT_GT(switches_for(db, 19000), 0);
  db.close();
  EXPECT_EQ(switches_for(open(true), 3000), 0);
  db = open();
  EXPECT_EQ(switches_for(db, 19000), 0);
  EXPECT_GT(switches_for(db, 3000), 0);
}

TEST_F(BelgaIndex, ReferenceDepthStaysLogarithmicInAnyOrder) {
  constexpr std::uint64_t count = 4000;
  const std::function<std::uint64_t(std::uint64_t)> orders[] = {
      [](auto i) { return i; }, [](auto i) { return count - i; },
      [](auto i) { return i % 2 == 0 ? i : 2 * count - i; }};
  for (const auto& order : orders) {
    Db db = memory_store(Index::belga, 1 << 20);
    const auto expect_shallow = [&] {
      store::Inspection report = inspect(db);
      EXPECT_THAT(report.problems, testing::IsEmpty());
      EXPECT_LE(report.figures["reference_depth"], 2 * std::log2(report.leaf_pages) + 2);
    };
    for (std::uint64_t i = 0; i < count; ++i) db.put(number_key(order(i)), std::string(900, 'v'));
    expect_shallow();
    for (std::uint64_t i = 0; i < count - 100; ++i) db.erase(number_key(order(i)));
    expect_shallow();
  }
}

TEST(PageTable, KeepsIdsThroughCopiesAcrossTwoLevels) {
  std::atomic<std::uint64_t> changes;
  store::Versions versions(changes);
  store::FoundHeader blank;
  blank.header.page_bytes = 4096;
  const auto volume = storage::scratch_volume(storage::DeviceKind::memory, {});
  storage::IoTally tally;
  store::Pager pager(volume->create_data(), tally, std::make_unique<store::PageChecksums>(0), 4096,
                     64 << 10, versions);
  store::DataFile file(pager, *volume, blank, false);
  const std::lock_guard lock(file.lock());
  std::mt19937_64 random(seed());
  std::map<storage::PageId, std::uint64_t> expected;
  for (int round = 0; round < 40; ++round) {
    store::Draft draft(file);
    if (round == 0) store::PageTable::create(draft);
    store::PageTable table(draft);
    auto changed = expected;
    for (int step = 0; step < 150; ++step) {
      if (changed.empty() || random() % 2 == 0) {
        ASSERT_TRUE(changed.emplace(table.allocate().id, 0).second);
      }
      const auto at = std::next(changed.begin(), random() % changed.size());
      if (random() % 8 == 0) {
        table.free(at->first);
        changed.erase(at);
      } else {
        storage::save<std::uint64_t>(table.write(at->first).mutable_data(), at->second = random());
      }
    }
    if (round % 5 == 4) continue;  // Abandoned.
    file.commit(draft);
    expected = changed;
  }
  ASSERT_GT(file.tree().count(store::PageKind::table), 2);
  EXPECT_EQ(file.tree().count(store::PageKind::packed), expected.size());
  store::PageTable table(pager.pages(), file.tree().root);
  for (const auto& [id, value] : expected)
    EXPECT_EQ(storage::load<std::uint64_t>(table.read(id).data()), value);
}

}  // namespace
}  // namespace belga::test
