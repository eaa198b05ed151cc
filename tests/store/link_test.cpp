// What the notes in links are for: counting and erasing without reading, and noticing lost writes.
#include <set>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

// The leaves and long values that a call reads, starting from a cold pool.
class Reads {
 public:
  explicit Reads(Index index) : options_{.memory_bytes = 512 << 10, .index = index, .sync = false} {
    reopen();
  }

  void reopen() {
    db.reset();
    db = open_without_thread(disk_->volume(), options_);
  }

  std::size_t below_twigs(const std::function<void()>& call) {
    reopen();
    std::size_t reads = 0;
    disk_->decide = [&](const DiskCall& each) {
      if (each.kind != DiskCall::Kind::read) return Outcome::done;
      std::array<std::byte, store::page_layout::body> start{};
      disk_->file(FileName::data).visible().read(each.offset, start);
      const store::PageKind kind = store::kind_of(start.data());
      reads += kind == store::PageKind::leaf || kind == store::PageKind::overflow ? 1 : 0;
      return Outcome::done;
    };
    call();
    disk_->decide = nullptr;
    return reads;
  }

  std::optional<Db> db;

 private:
  SimulatedDisk::Handle disk_ = SimulatedDisk::blank();
  Options options_;
};

BELGA_TEST_EVERY_INDEX(Links);

TEST_P(Links, ACountReadsOnlyLeavesUnderUnsettledWritesAndEachOnce) {
  Reads store(GetParam());
  load_numbers(*store.db, 40000);
  EXPECT_EQ(store.below_twigs([&] { EXPECT_EQ(store.db->count(), 40000); }), 0);
  const Range some{number_key(1234), number_key(34567)};
  EXPECT_LE(store.below_twigs([&] { EXPECT_EQ(store.db->count(some), 33333); }), 2);

  std::set<std::string> added;
  for (int i = 0; i < 6000; ++i)
    store.db->put(*added.insert(number_key(random_() % 300 * 130) + "+").first, "");
  const auto count = [&] { EXPECT_EQ(store.db->count(), 40000 + added.size()); };
  const std::size_t unsettled = store.below_twigs(count);
  EXPECT_EQ(unsettled > 0, GetParam() == Index::adaptive);
  EXPECT_LE(unsettled, inspect(*store.db).figures["dirty_lifted_records"]);
  EXPECT_EQ(store.below_twigs(count), 0);
}

TEST_P(Links, TheLastRecordsOfARangeCostNoMoreThanTheFirst) {
  Reads store(GetParam());
  load_numbers(*store.db, 40000);
  const Range range{number_key(1000), number_key(30000)};
  EXPECT_EQ(store.below_twigs([&] { EXPECT_FALSE(store.db->key_cursor(range).valid()); }), 0);
  const std::size_t reads = store.below_twigs([&] {
    Cursor cursor = store.db->cursor(range);
    ASSERT_TRUE(cursor.seek_last());
    EXPECT_EQ(cursor.key(), number_key(29999));
  });
  EXPECT_EQ(reads, 1);
}

TEST_P(Links, KeysAndSizesReadNoLongValue) {
  Reads store(GetParam());
  for (int n = 0; n < 100; ++n) store.db->put(number_key(n), std::string(30000 + n, 'v'));
  const std::size_t reads = store.below_twigs([&] {
    EXPECT_EQ(contents_of(store.db->keys()).size(), 100);
    EXPECT_EQ(store.db->value_size(number_key(7)), 30007);
    EXPECT_TRUE(store.db->contains(number_key(8)));
  });
  EXPECT_EQ(reads, inspect(*store.db).leaf_pages);
}

TEST_P(Links, ARangesSizeIsNearTheTruth) {
  Db db = memory_store(GetParam(), 4 << 20);
  load_numbers(db, 40000);
  Table blobs = db.create_table("blobs");
  for (int n = 0; n < 3000; ++n) blobs.put(number_key(n), std::string(5000, 'v'));
  for (const std::uint64_t records : {10, 1000, 30000}) {
    EXPECT_NEAR(db.approximate_bytes({number_key(5000), number_key(5000 + records)}), 64 * records,
                7 * records);
  }
  EXPECT_NEAR(blobs.approximate_bytes(), 15e6, 2e6);
  EXPECT_EQ(db.approximate_bytes(Range::prefix("absent")), 0);
}

TEST_P(Links, ErasingARangeOrATableReadsOnlyItsEndsAndLeavesWithLongValues) {
  Reads store(GetParam());
  load_numbers(*store.db, 40000);
  store.db->put(number_key(20000), std::string(9000, 'v'));
  Table table = store.db->create_table("t");
  load_numbers(table, 40000);
  EXPECT_LE(store.below_twigs([&] { store.db->erase({number_key(100), number_key(39000)}); }), 6);
  EXPECT_LE(store.below_twigs([&] { store.db->drop_table("t"); }), 4);
  const Stats stats = store.db->stats();
  EXPECT_EQ(stats.records, 1100);
  EXPECT_EQ(stats.overflow_pages, 0);
  EXPECT_LT(stats.leaf_pages, 25);
}

TEST_P(Links, AnOlderPageInTheSamePlaceIsNoticed) {
  Workload workload(GetParam(), false, Workload::large, random_());
  workload.warm();
  workload.close();
  const FileImage old = workload.disk().file(FileName::data).visible();
  workload.open();
  for (int round = 0; round < 4; ++round) {
    for (int step = 0; step < 150; ++step) workload.step();
    workload.checkpoint();
  }
  workload.close();
  std::set<std::uint64_t> live;
  const Db sound = open_without_thread(workload.disk().volume(), {.read_only = true});
  workload.disk().decide = [&](const DiskCall& call) {
    // A reader also looks for a newer header, which is no page of the tree.
    if (call.offset >= store::header_copies * store::header_bytes) live.insert(call.offset);
    return Outcome::done;
  };
  inspect(sound);
  workload.disk().decide = nullptr;

  std::size_t tried = 0;
  for (const std::uint64_t offset : live) {
    std::array<std::byte, 4096> before{};
    std::array<std::byte, 4096> now{};
    old.read(offset, before);
    workload.disk().file(FileName::data).visible().read(offset, now);
    if (before == now || store::generation_of(before.data()) == 0) continue;
    const SimulatedDisk::Handle disk = workload.disk().after_kill();
    disk->file(FileName::data).write(offset, before);
    EXPECT_THAT(open_without_thread(disk->volume(), {.read_only = true}).check(),
                testing::Contains(testing::HasSubstr("was lost")))
        << offset;
    ++tried;
  }
  EXPECT_GT(tried, 20);
}

}  // namespace
}  // namespace belga::test
