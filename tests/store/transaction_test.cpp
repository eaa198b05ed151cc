#include <future>

#include "harness/failing_memory.hpp"
#include "harness/workload.hpp"

namespace belga::test {
namespace {

BELGA_TEST_EVERY_INDEX(Transactions);

TEST_P(Transactions, SeeTheirOwnWritesAndShowNoneUntilTheyCommit) {
  Db db(path(), options());
  db.put("a", "1");
  db.put("b", "2");
  Transaction transaction = db.transaction();
  Cursor cursor = transaction.scan();
  transaction.put("ab", "3");
  transaction.erase("b");
  EXPECT_TRUE(cursor.next() && cursor.key() == "ab" && !cursor.next());
  EXPECT_EQ(transaction.count(), 2);
  const Contents before = {{"a", "1"}, {"b", "2"}};
  EXPECT_EQ(contents_of(db.scan()), before);
  EXPECT_EQ(std::async([&] { return contents_of(db.scan()); }).get(), before);
  transaction.commit();
  EXPECT_EQ(contents_of(db.scan()), (Contents{{"a", "1"}, {"ab", "3"}}));
  const auto has_ended = fails_with(ErrorCode::invalid_argument, "has ended");
  EXPECT_THAT([&] { transaction.get("a"); }, has_ended);
  EXPECT_THAT([&] { transaction.commit(); }, has_ended);
  EXPECT_THAT([&] { cursor.seek_first(); }, has_ended);
}

TEST_P(Transactions, AbortWhenDroppedReplacedOrClosed) {
  Db db(path(), options());
  std::optional<Table> outliving;
  {
    Transaction dropped = db.transaction();
    (outliving = dropped.create_table("t"))->put("a", "1");
  }
  EXPECT_THAT([&] { outliving->put("b", "1"); }, fails_with(ErrorCode::invalid_argument));
  Db other(directory_ / "other", options());
  Transaction transaction = db.transaction();
  transaction.put("replaced", "1");
  transaction = other.transaction();
  transaction.put("closed", "1");
  db.put("after", "1");
  other.close();
  EXPECT_THAT([&] { transaction.commit(); }, fails_with(ErrorCode::invalid_argument, "closed"));
  EXPECT_EQ(contents_of(db.scan()), (Contents{{"after", "1"}}));
  EXPECT_THAT(db.tables(), testing::IsEmpty());
  EXPECT_EQ(Db(directory_ / "other").count(), 0);
}

TEST_P(Transactions, MakeTheirThreadsOtherWritesAnError) {
  Db db(path(), options());
  Table table = db.create_table("t");
  Transaction transaction = db.transaction();
  const auto is_refused = fails_with(ErrorCode::invalid_argument, "has a transaction open");
  EXPECT_THAT([&] { db.put("a", "1"); }, is_refused);
  EXPECT_THAT([&] { table.erase("a"); }, is_refused);
  EXPECT_THAT([&] { db.transaction(); }, is_refused);
  EXPECT_THAT([&] { db.create_table("u"); }, is_refused);
  EXPECT_THAT([&] { db.compact(); }, is_refused);
  EXPECT_THAT([&] { db.check(); }, is_refused);
  EXPECT_THAT([&] { transaction.put(std::string(2000, 'k'), ""); },
              fails_with(ErrorCode::limit_exceeded));
  transaction.put("a", "1");
  db.backup(directory_ / "copy");
  std::async([&] { transaction.commit(); }).get();
  db.put("b", "2");
  EXPECT_EQ(db.count(), 2);
}

// The system gives the id of a thread that has ended to the next one.
TEST_P(Transactions, OfThreadsThatHaveEndedMakeANewThreadWait) {
  Db db(path(), options());
  std::optional<Transaction> transaction;
  std::thread([&] { transaction = db.transaction(); }).join();
  std::future<void> put = std::async(std::launch::async, [&] { db.put("a", "1"); });
  EXPECT_EQ(put.wait_for(std::chrono::milliseconds(50)), std::future_status::timeout);
  transaction->commit();
  put.get();
  EXPECT_EQ(db.get("a"), "1");
}

TEST_P(Transactions, ThatOverwriteTheSameRecordsDoNotGrowInMemory) {
  Db db(path(), options());
  Transaction transaction = db.transaction();
  const auto bytes_after = [&](std::size_t puts) {
    for (; puts > 0; --puts) transaction.put(number_key(random_() % 20), std::string(9000, 'v'));
    return heap_bytes_of_thread();
  };
  const std::int64_t at_first = bytes_after(2000);
  EXPECT_LT(bytes_after(rounds(30000)), at_first + 10000);
}

TEST_P(Transactions, MayBeLargerThanMemoryAndGiveTheSpaceBackOnAbort) {
  Db db(path(), options(64 << 10));
  const std::uint64_t records = rounds(60000);
  for (const bool commits : {false, true}) {
    const std::uint64_t before = std::filesystem::file_size(path());
    Transaction transaction = db.transaction();
    transaction.put("long", std::string(1 << 20, 'v'));
    for (std::uint64_t n = 0; n < records; ++n) transaction.put(number_key(n), number_value(n));
    EXPECT_EQ(transaction.get(number_key(7)), number_value(7));
    commits ? transaction.commit() : transaction.abort();
    EXPECT_EQ(std::filesystem::file_size(path()) > before, commits);
  }
  EXPECT_EQ(Db(path(), {.read_only = true}).stats().records, records + 1);
}

// Threads move money between accounts in two tables.
class Bank {
 public:
  static constexpr int accounts = 200;
  static constexpr long total = 2 * accounts * 100;

  static void found(Db& db) {
    Transaction transaction = db.transaction();
    for (const char* name : {"current", "savings"}) {
      Table table = transaction.create_table(name);
      for (int n = 0; n < accounts; ++n) table.put(number_key(n), balance(100));
    }
    transaction.commit();
  }

  static void transfer(Db& db, std::mt19937_64& random) {
    Transaction transaction = db.transaction();
    long amount = static_cast<long>(random() % 41) - 20;
    for (const char* name : {"current", "savings"}) {
      Table table = transaction.table(name);
      const std::string key = number_key(random() % accounts);
      table.put(key, balance(std::stol(table.get(key).value()) + (amount = -amount)));
    }
    if (random() % 10 != 0) transaction.commit();
  }

  static long sum(const Snapshot& snapshot) {
    long found = 0;
    for (const char* name : {"current", "savings"}) {
      for (const auto [key, value] : snapshot.table(name).scan())
        found += std::stol(std::string(value));
    }
    return found;
  }

 private:
  static std::string balance(long amount) { return std::to_string(amount) + std::string(300, ' '); }
};

void while_threads_transfer(Db& db, const std::function<void()>& audit) {
  std::vector<std::future<void>> tellers(3);
  std::mt19937_64 seeds(seed());
  for (std::future<void>& teller : tellers) {
    teller = std::async(std::launch::async, [&db, random = std::mt19937_64(seeds())]() mutable {
      for (std::size_t n = 0; n < rounds(900); ++n) Bank::transfer(db, random);
    });
  }
  for (std::future<void>& teller : tellers) {
    do {
      audit();
    } while (teller.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready);
    teller.get();
  }
}

TEST_P(Transactions, OfThreadsKeepTheTotalInSnapshotsAndAfterPowerCuts) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  const Options chosen{.memory_bytes = 96 << 10, .index = GetParam()};
  Db db = open_without_thread(disk->volume(), chosen, {.log_bytes = 64 << 10});
  Bank::found(db);
  while_threads_transfer(db, [&] {
    ASSERT_EQ(Bank::sum(db.snapshot()), Bank::total);
    const Db recovered = open_without_thread(disk->after_power_cut(random_)->volume(), chosen);
    ASSERT_EQ(Bank::sum(recovered.snapshot()), Bank::total);
  });
}

TEST_P(Transactions, OfThreadsKeepTheTotalForAReaderOfTheFiles) {
  Db db = store::Access::open(storage::disk_volume(path(), {}), options(96 << 10),
                              {.log_bytes = 64 << 10});
  Bank::found(db);
  Db reader(path(), {.memory_bytes = 96 << 10, .read_only = true});
  while_threads_transfer(db, [&] {
    reader.refresh();
    ASSERT_EQ(Bank::sum(reader.snapshot()), Bank::total);
  });
  reader.refresh();
  EXPECT_EQ(digest_of_tables(reader), digest_of_tables(db));
}

}  // namespace
}  // namespace belga::test
