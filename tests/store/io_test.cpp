// What the store reads and writes.
#include "harness/workload.hpp"
#include "support/kernel_io.hpp"

namespace belga::test {
namespace {

// A store of numbered records, opened anew on a disk that counts the times it is waited for.
struct ColdStore {
  ColdStore(Index index, std::uint64_t records, std::size_t memory_bytes,
            const store::Tuning& tuning = {}) {
    const Options options{.memory_bytes = memory_bytes, .index = index, .sync = false};
    db = open_without_thread(disk->volume(), options);
    load_numbers(*db, records);
    db->close();
    db = open_without_thread(disk->volume(), options, tuning);
    disk->decide = [this](const DiskCall& call) {
      if (call.kind == DiskCall::Kind::read && !call.joins_previous) ++read_waits;
      if (call.is_sync()) ++syncs;
      if (call.changes_disk() && call.file == FileName::log) ++log_changes;
      return Outcome::done;
    };
  }

  std::uint64_t reads_to_recover() const {
    return open_without_thread(disk->after_kill()->volume(), {}).io_stats().page_reads;
  }

  SimulatedDisk::Handle disk = SimulatedDisk::blank();
  std::size_t read_waits = 0;
  std::size_t syncs = 0;
  std::size_t log_changes = 0;
  std::optional<Db> db;
};

BELGA_TEST_EVERY_INDEX(Io);

// Without io_uring, and with too few puts for the log to be mapped: the kernel counts neither.
TEST_P(Io, StatisticsEqualTheKernelsCounts) {
  for (const bool direct : {false, true}) {
    const std::string file = directory_ / std::to_string(direct);
    Options chosen = options(192 << 10);
    chosen.sync = chosen.direct_io = direct;
    chosen.io_uring = false;
    Db db(file, chosen);
    load_numbers(db, 10000);
    db.close();
    const KernelIo kernel = kernel_io_of([&] {
      db = Db(file, chosen);
      for (int i = 0; i < 1000; ++i) {
        const std::string key = number_key(random_() % 300 * 33);
        i % 20 == 0 ? db.put(key, "new") : static_cast<void>(db.get(key));
      }
      db.close();
    });
    const IoStats stats = db.io_stats();
    EXPECT_GT(stats.page_reads, 200);
    const double slack = thinning > 1 ? 512 : 0;  // Sanitizers probe memory through a pipe.
    EXPECT_NEAR(stats.page_reads * 4096, kernel.read_bytes, slack);
    EXPECT_NEAR(stats.page_writes * 4096 + stats.log_bytes, kernel.written_bytes, slack);
  }
}

TEST_P(Io, OnlyCheckGoesPastTheKernelsCache) {
  const auto disk_reads_of = [](const auto& work) { return kernel_io_of(work).disk_read_bytes; };
  const auto scan = [](const Db& db) { EXPECT_EQ(db.stats().records, 30000); };
  Db db(path(), {.memory_bytes = 192 << 10, .index = GetParam()});
  load_numbers(db, 30000);
  const std::uint64_t leaf_bytes = db.stats().leaf_pages * 4096;
  db.close();
  if (disk_reads_of([&] { scan(Db(path(), {.direct_io = true})); }) < leaf_bytes)
    GTEST_SKIP() << "this file system has no direct I/O";

  for (const bool read_only : {false, true}) {
    db = Db(path(), {.memory_bytes = 192 << 10, .read_only = read_only});
    scan(db);
    EXPECT_GE(disk_reads_of([&] { EXPECT_TRUE(db.check().empty()); }), leaf_bytes);
    EXPECT_LT(disk_reads_of([&] { scan(db); }), leaf_bytes / 2);
  }
}

TEST_P(Io, ADurablePutIsOneSyncAndNoPageWrite) {
  Db db = open_without_thread(SimulatedDisk::blank()->volume(), {.index = GetParam()});
  const IoStats before = db.io_stats();
  for (int i = 0; i < 100; ++i) db.put(number_key(i), "value");
  EXPECT_EQ(db.io_stats().syncs - before.syncs, 100);
  EXPECT_EQ(db.io_stats().page_writes, before.page_writes);
}

TEST_P(Io, LookupsNeitherLogNorSync) {
  ColdStore store(GetParam(), 12000, 192 << 10);
  for (int i = 0; i < 5000; ++i) ASSERT_TRUE(store.db->get(number_key(random_() % 300 * 40)));
  EXPECT_EQ(store.syncs + store.log_changes, 0);
}

TEST_P(Io, MultiGetHasItsReadsInFlightTogether) {
  ColdStore store(GetParam(), 50000, 16 << 20);
  std::vector<std::string> keys = {"absent", number_key(0)};
  for (std::uint64_t n = 0; n < 30; ++n) keys.push_back(number_key(n * 1600));
  const auto values = store.db->multi_get(std::vector<std::string_view>(keys.begin(), keys.end()));
  EXPECT_GE(store.db->io_stats().page_reads - store.read_waits, 30);
  for (std::size_t i = 0; i < keys.size(); ++i) EXPECT_EQ(values[i], store.db->get(keys[i]));
}

TEST_P(Io, LongScansReadAheadAndShortOnesDoNot) {
  for (const bool forward : {true, false}) {
    ColdStore store(GetParam(), 50000, 2 << 20);
    Cursor cursor = store.db->scan();
    if (!forward) cursor.seek_last();
    const auto step = [&] { return forward ? cursor.next() : cursor.previous(); };
    const std::uint64_t reads_before = store.db->io_stats().page_reads;
    for (int i = 0; i < 100; ++i) step();
    EXPECT_LE(store.db->io_stats().page_reads - reads_before, 2);
    while (step()) {
    }
    const std::uint64_t reads = store.db->io_stats().page_reads;
    EXPECT_LT(store.read_waits, reads / 8);
    EXPECT_LE(reads, store::Access::engine(*store.db).device().size() / 4096);
  }
}

TEST_P(Io, OpeningReadsWhatTheLogNeedsWhateverTheStoresSize) {
  for (const std::uint64_t records : {20000, 200000}) {
    ColdStore store(GetParam(), records, 1 << 20);
    EXPECT_LE(store.db->io_stats().page_reads, 4);
    for (int i = 0; i < 20; ++i) store.db->put(number_key(random_() % records), number_value(0));
    EXPECT_LE(store.reads_to_recover(), 20 * 4);
  }
}

TEST_P(Io, RecoveryReadsLeavesTogetherOrNotAtAll) {
  ColdStore store(GetParam(), 200000, 4 << 20);
  for (int i = 0; i < 600; ++i) store.db->put(number_key(random_() % 200000), number_value(0));
  const SimulatedDisk::Handle killed = store.disk->after_kill();
  std::size_t waits = 0;
  killed->decide = [&](const DiskCall& call) {
    waits += call.kind == DiskCall::Kind::read && !call.joins_previous ? 1 : 0;
    return Outcome::done;
  };
  const Db db = open_without_thread(killed->volume(), {.memory_bytes = 4 << 20});
  EXPECT_LT(waits, 120);
  killed->decide = nullptr;
  EXPECT_EQ(digest_of(db.scan()), digest_of(store.db->scan()));
}

TEST_P(Io, CheckpointsBoundTheLogAndTheReadsOfRecovery) {
  const store::Tuning tuning{.log_bytes = 64 << 10, .pages_read_by_writes = 50};
  ColdStore store(GetParam(), 40000, 16 << 20, tuning);
  for (int i = 0; i < 3000; ++i) store.db->put("one key", number_value(i));
  EXPECT_LE(store.disk->file(FileName::log).visible().size(), tuning.log_bytes + 100);

  // A range erase takes a few bytes of log, and reads nothing when its leaves are in the pool.
  digest_of(store.db->scan());
  for (std::uint64_t first = 0; first < 40000; first += 1000) {
    store.db->erase(Range{number_key(first), number_key(first + 1000)});
    ASSERT_LE(store.reads_to_recover(), 2 * tuning.pages_read_by_writes);
  }
}

}  // namespace
}  // namespace belga::test
