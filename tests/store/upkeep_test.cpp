// The division of work between commits, reads and upkeep.
#include <fstream>
#include <future>
#include <thread>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t stored_records = 60000;

store::Tuning without_steps() {
  return {.buffer_bytes = 1 << 20, .steps_after_call = [] { return 0U; }};
}

std::size_t upkeep_threads() {
  return std::ranges::count_if(std::filesystem::directory_iterator("/proc/self/task"),
                               [](const auto& task) {
                                 std::string name;
                                 std::ifstream(task.path() / "comm") >> name;
                                 return name == "belga-upkeep";
                               });
}

void put_at_random(Db& db, std::mt19937_64& random, int count, int batched = 1) {
  WriteBatch batch;
  for (int done = 1; done <= count; ++done) {
    batch.put(number_key(random() % stored_records), number_value(done));
    if (done % batched == 0) db.write(std::exchange(batch, {}));
  }
}

BELGA_TEST_EVERY_INDEX(Upkeep);

TEST_P(Upkeep, AloneChangesTheTree) {
  Db db = memory_store(GetParam(), 256 << 10, without_steps());
  load_numbers(db, stored_records);
  db.put("first", "starts the log");
  const store::DataFile& file = store::Access::engine(db).file();
  const store::Link root = file.tree().root;
  EXPECT_EQ(transfers_of(db, [&] { put_at_random(db, random_, 1000, 10); }), 0);
  const IoStats before = db.io_stats();
  for (int i = 0; i < 5000; ++i) ASSERT_TRUE(db.get(number_key(random_() % stored_records)));
  EXPECT_EQ(db.io_stats().page_writes, before.page_writes);
  EXPECT_TRUE(file.tree().root == root);
}

TEST_P(Upkeep, HasNothingToDoAfterAnAbort) {
  Db db = memory_store(GetParam(), 256 << 10);
  load_numbers(db, stored_records);
  const std::uint64_t transfers = transfers_of(db, [&] {
    Transaction transaction = db.transaction();
    for (std::uint64_t n = 0; n < stored_records; n += 30) transaction.put(number_key(n), "");
    transaction.erase(Range{number_key(7000)});
  });
  EXPECT_EQ(transfers + db.io_stats().log_bytes, 0);
}

TEST_P(Upkeep, WithoutBackgroundCostsTheSameInEveryRun) {
  const auto run = [&] {
    std::mt19937_64 random(seed());
    Db db = memory_store(GetParam(), 256 << 10);
    load_numbers(db, stored_records);
    for (int round = 0; round < 100; ++round) {
      put_at_random(db, random, 60, 1 + round % 3);
      for (int i = 0; i < 60; ++i) db.get(number_key(random() % 500 * 97));
    }
    EXPECT_EQ(upkeep_threads(), 0);
    const IoStats io = db.io_stats();
    return std::array{io.page_reads, io.page_writes, io.log_bytes, io.syncs};
  };
  EXPECT_EQ(run(), run());
}

TEST_P(Upkeep, WithoutBackgroundEvenABulkLoadStaysWithItsCaller) {
  const auto threads = [] {
    return std::ranges::distance(std::filesystem::directory_iterator("/proc/self/task"));
  };
  const auto before = threads();
  Db db = memory_store(GetParam(), 16 << 20);
  const std::string value(1000, 'v');
  std::string key;
  db.bulk_load([&, n = 0]() mutable -> std::optional<Record> {
    EXPECT_LE(n % 8 == 0 ? threads() : 0, before);
    if (++n == 6000) return std::nullopt;
    return Record{key = number_key(n), value};
  });
}

TEST_P(Upkeep, LetsSnapshotsKeepNoWriteBuffer) {
  constexpr std::size_t count = 3000;
  constexpr std::size_t value_bytes = 1200;
  Db db = memory_store(GetParam(), 1 << 20);
  std::vector<Snapshot> snapshots;
  const auto value = [](std::uint64_t n) { return number_key(n) + std::string(value_bytes, 'v'); };
  std::vector<std::weak_ptr<const store::WriteBuffer>> buffers;
  for (std::uint64_t n = 0; n < count; ++n) {
    db.put(number_key(n % 50), value(n));
    snapshots.push_back(db.snapshot());
    buffers.emplace_back(store::Access::engine(db).file().backlog().active);
  }
  // The budget has room for fewer writes than this.
  EXPECT_LT(std::ranges::count_if(buffers, [](const auto& each) { return !each.expired(); }), 100);
  for (std::uint64_t n = 0; n < count; ++n)
    ASSERT_EQ(snapshots[n].get(number_key(n % 50)), value(n));
}

TEST_P(Upkeep, OfAReaderReadsNoPageForTheLog) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db writer = open_without_thread(disk->volume(), options(64 << 20), without_steps());
  load_numbers(writer, stored_records);
  put_at_random(writer, random_, 5000);
  for (const std::size_t memory_bytes : {64 << 10, 64 << 20}) {
    std::size_t reads = 0;
    disk->decide = [&](const DiskCall& call) {
      reads += call.kind == DiskCall::Kind::read && call.file == FileName::data ? 1 : 0;
      return Outcome::done;
    };
    const Db reader =
        open_without_thread(disk->volume(), {.memory_bytes = memory_bytes, .read_only = true});
    disk->decide = nullptr;
    EXPECT_LE(reads, 8) << "it read more than the headers";
    EXPECT_EQ(digest_of_tables(reader), digest_of_tables(writer));
  }
}

TEST_P(Upkeep, OfARecoveryWithLittleMemoryReadsEachLeafAboutOnce) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db writer = open_without_thread(disk->volume(), options(64 << 20));
  load_numbers(writer, stored_records);
  put_at_random(writer, random_, 30000, 10);
  const Db recovered = open_without_thread(disk->after_kill()->volume(), options(96 << 10));
  EXPECT_LT(recovered.io_stats().page_reads, 4 * inspect(writer).leaf_pages);
  EXPECT_EQ(digest_of_tables(recovered), digest_of_tables(writer));
}

TEST(UpkeepOfAdaptive, CostsBatchesAsLittleAsSinglePuts) {
  const auto cost = [](int batched) {
    std::mt19937_64 random(seed());
    Db db = memory_store(Index::adaptive, 256 << 10);
    load_numbers(db, stored_records);
    put_at_random(db, random, 20000, batched);
    return transfers_of(db, [&] { put_at_random(db, random, 20000, batched); });
  };
  const std::uint64_t single = cost(1);
  EXPECT_LT(single, 20000 / 2);
  for (const int batched : {100, 1000}) EXPECT_LT(cost(batched), 1.4 * single) << batched;
}

BELGA_TEST_EVERY_INDEX(ThreadUpkeep);

TEST_P(ThreadUpkeep, EmptiesTheBuffersAndALongLogAndThenEnds) {
  Db db(path(), options(16 << 20));
  put_at_random(db, random_, 30000, 10);
  while (upkeep_threads() > 0) std::this_thread::sleep_for(10ms);
  const store::Intake& intake = store::Access::engine(db).upkeep().intake();
  EXPECT_EQ(intake.weight(), 0);
  EXPECT_EQ(intake.log_bytes(), 0);
}

TEST_P(ThreadUpkeep, ShortensAFileThatIsMostlyErasedAndThenEnds) {
  Db db(path(), options(64 << 20));
  load_numbers(db, 150000);
  const std::uint64_t full = std::filesystem::file_size(path());
  db.erase(Range{"", number_key(130000)});
  for (int i = 0; i < 6000 && std::filesystem::file_size(path()) >= full / 2; ++i)
    std::this_thread::sleep_for(10ms);
  while (upkeep_threads() > 0) std::this_thread::sleep_for(10ms);
  EXPECT_LT(std::filesystem::file_size(path()), full / 2);
  EXPECT_EQ(db.count(), 20000);
}

TEST_P(ThreadUpkeep, LeavesAFailureToTheWriteThatNeedsRoom) {
  for (const DiskCall::Kind failing : {DiskCall::Kind::write, DiskCall::Kind::sync}) {
    const SimulatedDisk::Handle disk = SimulatedDisk::blank();
    std::atomic<bool> fails = false;
    disk->decide = [&](const DiskCall& call) {
      return fails && call.kind == failing && call.file == FileName::data ? Outcome::failed
                                                                          : Outcome::done;
    };
    Db db = store::Access::open(disk->volume(), options(128 << 10), {.log_bytes = 64 << 10});
    load_numbers(db, 10000);
    Contents expected = contents_of(db.scan());
    const auto put = [&] {
      const std::string key = number_key(random_() % 10000);
      db.put(key, "new");
      expected[key] = "new";
    };
    put();
    fails = true;
    const auto put_many = [&] {
      for (int i = 0; i < 1000000; ++i) put();
    };
    EXPECT_THAT(put_many, fails_with(ErrorCode::io, ""));
    fails = false;
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    if (failing == DiskCall::Kind::write) {
      put();
      db.close();
    } else {
      EXPECT_THAT([&] { db.close(); }, fails_with(ErrorCode::io, "reopened"));
    }
    EXPECT_TRUE(contents_of(open_without_thread(disk->volume(), options()).scan()) == expected);
  }
}

TEST_P(ThreadUpkeep, KeepsWritesUnderADamagedUpperPageThroughClosing) {
  Db db(path(), options());
  load_numbers(db, 1000);
  const std::uint64_t root = number(store::Access::engine(db).file().tree().root.page);
  db.close();
  const auto flip = [&] {
    std::string bytes = read_file(path());
    bytes[root * 4096 + 100] ^= 1;
    std::ofstream(path(), std::ios::binary) << bytes;
  };
  flip();
  db = Db(path(), options());
  db.put("acknowledged", "kept");
  db.close();
  EXPECT_EQ(Db(path(), {.read_only = true}).get("acknowledged"), "kept");
  flip();
  db = Db(path(), options());
  EXPECT_EQ(db.stats().records, 1001);
  EXPECT_THAT(db.check(), testing::IsEmpty());
}

}  // namespace
}  // namespace belga::test
