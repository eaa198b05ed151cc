// How large the file is.
#include <set>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

std::uint64_t settled_bytes(const Db& db) {
  store::checkpoint(store::Access::engine(db));
  return store::Access::engine(db).device().size();
}

void rewrite_numbers(Db& db, std::uint64_t count, std::uint64_t round) {
  WriteBatch batch;
  for (std::uint64_t n = 0; n < count; ++n) {
    batch.put(number_key(n), number_value(n + round));
    if (n % 100 == 99) db.write(std::exchange(batch, {}));
  }
  db.write(batch);
}

BELGA_TEST_EVERY_INDEX(Space);

TEST_P(Space, AscendingPutsAndBulkLoadsLeaveFullPages) {
  Db put = memory_store(GetParam(), 256 << 10);
  rewrite_numbers(put, 20000, 0);
  EXPECT_GT(inspect(put).leaf_fill, 0.97);

  Db loaded = memory_store(GetParam(), 256 << 10);
  load_numbers(loaded, 100000);
  EXPECT_LT(settled_bytes(loaded), 1.1 * 100000 * 64);
}

TEST_P(Space, SharedPrefixesAndLongKeyTailsCostLittle) {
  Db prefixed = memory_store(GetParam(), 4 << 20);
  Db tailed = memory_store(GetParam(), 4 << 20);
  const std::string padding(900, 'p');
  for (std::uint64_t n = 0; n < 2000; ++n) {
    prefixed.put(padding + number_key(n), "");
    tailed.put(number_key(n) + padding, "");
  }
  EXPECT_LT(inspect(prefixed).leaf_pages, 10);
  // Whole keys as separators would take a quarter as many pages as the leaves do.
  EXPECT_LT(inspect(tailed).upper_pages, inspect(tailed).leaf_pages / 20);
}

TEST_P(Space, ErasingMergesLeavesAndCompactReturnsTheRest) {
  Db db(path(), options(4 << 20));
  load_numbers(db, 20000);
  const std::uint64_t full_leaves = inspect(db).leaf_pages;
  const std::uint64_t full_bytes = std::filesystem::file_size(path());
  std::vector<std::uint64_t> order(20000);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random_);
  WriteBatch batch;
  for (const std::uint64_t n : std::span(order).first(18000)) batch.erase(number_key(n));
  db.write(batch);
  EXPECT_LT(inspect(db).leaf_pages, full_leaves / 3);

  const Contents expected = contents_of(db.scan());
  db.compact();
  const std::uint64_t compact_bytes = std::filesystem::file_size(path());
  EXPECT_LT(compact_bytes, full_bytes / 10 + 12 * 4096);
  db.put(expected.begin()->first, expected.begin()->second);
  EXPECT_LT(settled_bytes(db), compact_bytes + 16 * 4096);
  EXPECT_TRUE(contents_of(db.scan()) == expected);
}

TEST_P(Space, FreedPagesAreReused) {
  Db db = memory_store(GetParam(), 256 << 10, {.log_bytes = 256 << 10});
  load_numbers(db, 5000);
  db.put("long", std::string(200000, 'v'));
  const std::uint64_t start_bytes = settled_bytes(db);
  for (int round = 0; round < 12; ++round) {
    if (round % 2 == 0) db.erase(Range{});
    rewrite_numbers(db, 5000, round);
    db.put("long", std::string(200000, static_cast<char>(round)));
    ASSERT_LT(store::Access::engine(db).device().size(), 2.5 * start_bytes);
  }
}

TEST_P(Space, MergingTheEndsOfAnErasedRangeKeepsNoneOfIt) {
  Db db = memory_store(GetParam(), 1 << 20);
  load_numbers(db, 400);
  for (std::uint64_t from = 0; from < 130; from += 3) {
    for (std::uint64_t to = from; to < 400; to += 11) {
      Transaction transaction = db.transaction();
      transaction.erase(Range{number_key(from), number_key(to)});
      ASSERT_EQ(contents_of(transaction.scan()).size(), 400 - (to - from)) << from << ' ' << to;
    }
  }
}

TEST_P(Space, ASnapshotKeepsOneVersionAndThenReleasesIt) {
  Db db = memory_store(GetParam(), 256 << 10);
  load_numbers(db, 5000);
  const std::uint64_t start_bytes = settled_bytes(db);
  const Digest digest = digest_of(db.scan());
  // The cursor outlives its snapshot.
  std::optional<Cursor> cursor = db.snapshot().scan();
  for (int round = 1; round < 6; ++round) rewrite_numbers(db, 5000, round);
  // Two versions, and the replaced pages that wait for a checkpoint.
  EXPECT_LT(settled_bytes(db), 2.1 * start_bytes + (256 << 10));
  db.compact();
  EXPECT_GT(settled_bytes(db), 1.8 * start_bytes);
  EXPECT_EQ(digest_of(std::move(*cursor)), digest);

  db.compact();
  EXPECT_LT(settled_bytes(db), 1.1 * start_bytes);
  for (int round = 1; round < 6; ++round) {
    const Snapshot brief = db.snapshot();
    rewrite_numbers(db, 5000, round);
  }
  EXPECT_LT(settled_bytes(db), 3.5 * start_bytes);
}

// Values of a mebibyte, which soon fill the 127 MiB that one bitmap covers.
class ManyGroups {
 public:
  ManyGroups(Index index, std::mt19937_64& random) : index_(index), random_(random) { cut_power(); }

  void put(std::uint64_t first, std::uint64_t end) {
    for (std::uint64_t n = first; n < end; ++n) {
      db_->put(number_key(n), value(n));
      keys_.insert(n);
    }
  }
  void erase(std::uint64_t first, std::uint64_t end) {
    db_->erase(Range{number_key(first), number_key(end)});
    keys_.erase(keys_.lower_bound(first), keys_.lower_bound(end));
  }
  void cut_power() {
    disk_ = disk_->after_power_cut(random_);
    db_ = open_without_thread(disk_->volume(), {.memory_bytes = 4 << 20, .index = index_},
                              {.log_bytes = 20 << 20});
  }
  void verify() {
    EXPECT_THAT(inspect(*db_).problems, testing::IsEmpty());
    EXPECT_EQ(inspect(*db_).records, keys_.size());
    for (const std::uint64_t n : keys_) ASSERT_TRUE(db_->get(number_key(n)) == value(n));
  }
  void compact() { db_->compact(); }
  std::uint64_t mebibytes() const { return settled_bytes(*db_) >> 20; }

 private:
  static std::string value(std::uint64_t n) { return std::string(1 << 20, static_cast<char>(n)); }

  Index index_;
  std::mt19937_64& random_;
  SimulatedDisk::Handle disk_ = SimulatedDisk::blank();
  std::optional<Db> db_;
  std::set<std::uint64_t> keys_;
};

TEST_P(Space, IsAccountedForAcrossSeveralBitmaps) {
  if (thinning > 1 && GetParam() != Index::btree) GTEST_SKIP() << "too slow under sanitizers";
  ManyGroups store(GetParam(), random_);
  store.put(0, 270);
  store.cut_power();
  const std::uint64_t full = store.mebibytes();
  ASSERT_GT(full, 2 * 128);

  // A hole across a boundary is found again after a restart, behind groups marked as full.
  store.erase(120, 140);
  store.mebibytes();
  store.cut_power();
  store.put(300, 319);
  EXPECT_LE(store.mebibytes(), full);
  store.cut_power();
  store.verify();

  // The file shrinks out of two groups, and grows into one again.
  store.erase(110, 400);
  EXPECT_LT(store.mebibytes(), full);
  store.compact();
  EXPECT_LT(store.mebibytes(), 115);
  store.put(400, 425);
  store.cut_power();
  EXPECT_GT(store.mebibytes(), 128);
  store.verify();
}

}  // namespace
}  // namespace belga::test
