// Shared writers on real files. The checker has them on a simulated disk.
#include <sys/mman.h>

#include <csignal>
#include <future>
#include <thread>

#include "belga/waiting.hpp"
#include "harness/rounds.hpp"
#include "harness/simulated_disk.hpp"
#include "real_files.hpp"
#include "storage/byte_locks.hpp"
#include "support/child.hpp"

namespace belga::test {
namespace {

using namespace std::chrono_literals;

constexpr Options shared{.memory_bytes = 1 << 20, .sync = false, .shared_writers = true};

class SharedWriters : public testing::Test {
 protected:
  std::string path() const { return directory_ / "store"; }
  std::uintmax_t file_bytes() const { return std::filesystem::file_size(path()); }

  TempDir directory_;
};
using SharedWritersInThreads = SharedWriters;

// Starts `wait` on a thread, and returns once that is waiting for another process.
std::future<void> start_waiting(const std::function<void()>& wait) {
  const auto is_waiting = std::make_shared<std::atomic<bool>>(false);
  std::future<void> done = std::async(std::launch::async, [wait, is_waiting] {
    const WaitHook hook([&] { *is_waiting = true; });
    wait();
  });
  while (!*is_waiting && done.wait_for(1ms) == std::future_status::timeout) {
  }
  return done;
}

TEST_F(SharedWriters, EachReadSeesEveryKindOfCommitOfAnother) {
  Db first(path(), shared);
  Db second(path(), shared);
  first.put("a", "1");
  first.put("c", "3");
  Cursor cursor = second.scan();
  const Snapshot before = second.snapshot();
  first.put("b", "2");
  EXPECT_TRUE(cursor.next() && cursor.key() == "b");

  Table numbers = first.create_table("numbers");
  load_numbers(numbers, 20000);
  EXPECT_EQ(second.table("numbers").count(), 20000);
  Transaction large = second.transaction();
  for (int n = 0; n < 300; ++n) large.put(number_key(n), std::string(10000, 'v'));
  EXPECT_EQ(large.count(), 303);
  EXPECT_EQ(first.count(), 3);
  large.commit();
  EXPECT_EQ(first.count(), 303);
  EXPECT_EQ(before.count(), 2);

  first.close();
  EXPECT_THAT(second.check(), testing::IsEmpty());
  second.close();
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("store"));
  EXPECT_EQ(Db(path()).count(), 303);
}

TEST_F(SharedWriters, AndAPlainOneExcludeEachOtherByName) {
  const std::string process = "process " + std::to_string(::getpid());
  {
    const Db plain(path());
    EXPECT_THAT([&] { Db(path(), shared); }, fails_with(ErrorCode::locked, process));
    EXPECT_THAT([&] { Db(path(), {}); }, fails_with(ErrorCode::locked, process));
  }
  Db one(path(), shared);
  one.put("k", "v");
  EXPECT_THAT([&] { Db(path(), {}); },
              fails_with(ErrorCode::locked, "shared_writers, in " + process));
  EXPECT_EQ(Db(path(), {.read_only = true}).get("k"), "v");
  EXPECT_THAT([] { validate({.memory_bytes = 64 << 10, .shared_writers = true}); },
              fails_with(ErrorCode::invalid_argument, "32 pages"));
}

TEST_F(SharedWriters, DoNotWaitForALockOnTheWholeFile) {
  Db(path()).close();
  const auto file = storage::Descriptor::open(AT_FDCWD, path().c_str(), O_RDWR);
  ASSERT_TRUE(storage::set_lock(file, F_RDLCK, 0, 0));
  EXPECT_THAT([&] { Db(path(), shared); }, fails_with(ErrorCode::locked, "cannot be shared"));
}

TEST_F(SharedWritersInThreads, GetTheirTurnInOrderOfArrival) {
  Db holder(path(), shared);
  Transaction held = holder.transaction();
  EXPECT_THAT([&] { Db(path(), shared).transaction_within(5ms); }, fails_with(ErrorCode::locked));
  std::vector<std::future<void>> waiters;
  for (const char* name : {"a", "b", "c"}) {
    waiters.push_back(start_waiting([this, name] {
      Db db(path(), shared);
      Transaction turn = db.transaction_within(1min);
      turn.put("order", turn.get("order").value_or("") + name);
      turn.commit();
    }));
  }
  held.commit();
  EXPECT_EQ(holder.transaction().get("order"), "abc");
}

TEST_F(SharedWritersInThreads, WaitToOpenInOrderOfArrivalAmongPlainOnes) {
  Db holder(path());
  const auto sign = [this](const std::string& name, Options options) {
    options.lock_timeout = 1min;
    Db db(path(), options);
    db.put("order", db.get("order").value_or("") + name);
  };
  const std::array waiters = {start_waiting([&] { sign("a", {}); }),
                              start_waiting([&] { sign("b", shared); }),
                              start_waiting([&] { sign("c", {}); })};
  holder.close();
  sign("d", {});
  EXPECT_EQ(Db(path()).get("order"), "abcd");
}

TEST_F(SharedWriters, AHookCanEndAWait) {
  Db first(path(), shared);
  Db second(path(), shared);
  Transaction held = first.transaction();
  {
    const WaitHook hook([] { throw std::range_error("enough"); });
    EXPECT_THROW(second.transaction_within(1min), std::range_error);
  }
  held.abort();
  first.put("the queue", "is empty");
  EXPECT_EQ(second.transaction().count(), 1);
}

TEST_F(SharedWritersInThreads, ThatAreIdleKeepNoPages) {
  Db busy(path(), shared);
  load_numbers(busy, 20000);
  const std::uintmax_t loaded_bytes = file_bytes();
  std::vector<Db> idle;
  for (std::size_t round = 0; round < rounds(12); ++round) {
    Options options = shared;
    options.background = round % 2 == 0;
    ASSERT_TRUE(idle.emplace_back(path(), options).get(number_key(round)));
    for (int looks = 0; looks < 6000 && busy.metrics()["checkpoints_held_by_readers"] > 0; ++looks)
      std::this_thread::sleep_for(10ms);
    load_numbers(busy, 20000);
  }
  EXPECT_LT(file_bytes(), 4 * loaded_bytes);
  busy.erase(Range{number_key(100)});
  busy.compact();
  EXPECT_LT(file_bytes(), loaded_bytes / 10);
  for (const Db& each : idle) EXPECT_EQ(each.count(), 100);
}

TEST_F(SharedWriters, WriteOnWhenTheLogIsRemovedAndNotWhenTheStoreIs) {
  Db db(path(), shared);
  db.put("a", "1");
  std::filesystem::remove(path() + "-wal");
  db.put("b", "2");
  EXPECT_EQ(Db(path(), {.read_only = true}).count(), 2);
  std::filesystem::remove(path());
  EXPECT_THAT([&] { db.put("c", "3"); }, fails_with(ErrorCode::not_found, "removed"));
}

// Three processes, of which the first is held inside a sync while the others work.
class SharedSyncs : public testing::Test {
 protected:
  Db open() const {
    return open_without_thread(disk_->volume(), {.memory_bytes = 1 << 20, .shared_writers = true});
  }
  void during_next_sync(const std::function<void()>& work, Outcome outcome = Outcome::done) {
    disk_->decide = [work, outcome, is_first = true](const DiskCall& call) mutable {
      if (!call.is_sync() || !std::exchange(is_first, false)) return Outcome::done;
      work();
      return outcome;
    };
  }
  Contents after_power_cut() const {
    std::mt19937_64 random(seed());
    return contents_of(open_without_thread(disk_->after_power_cut(random)->volume(), {}).scan());
  }

  SimulatedDisk::Handle disk_ = SimulatedDisk::blank();
  Db first_ = open();
  Db second_ = open();
  Db third_ = open();
};

TEST_F(SharedSyncs, APutPassesOneThatAwaitsItsSyncAndThenBothShow) {
  const Contents both{{"a", "1"}, {"b", "2"}};
  during_next_sync([&] {
    EXPECT_FALSE(third_.contains("a"));
    second_.put("b", "2");
    EXPECT_EQ(contents_of(third_.scan()), both);
    EXPECT_EQ(after_power_cut(), both);
    second_.close();
    EXPECT_EQ(contents_of(open().scan()), both);
  });
  first_.put("a", "1");
  EXPECT_EQ(contents_of(first_.scan()), both);
}

TEST_F(SharedSyncs, ATransactionReadsAPutThatAwaitsItsSyncOnlyFromTheDisk) {
  during_next_sync([&] {
    const Transaction transaction = second_.transaction();
    EXPECT_EQ(transaction.get("a"), "1");
    EXPECT_EQ(after_power_cut(), (Contents{{"a", "1"}}));
  });
  first_.put("a", "1");
}

TEST_F(SharedSyncs, ATakeoverKeepsAPutThatAwaitsItsSync) {
  during_next_sync([&] { second_.put("b", std::string(1 << 20, 'v')); });
  first_.put("a", "1");
  third_.put("c", "3");
  EXPECT_EQ(after_power_cut().size(), 3);
}

TEST_F(SharedSyncs, AFailedSyncLosesNoPutOfAnother) {
  during_next_sync([&] { second_.put("b", "2"); }, Outcome::failed);
  EXPECT_THROW(first_.put("a", "1"), Error);
  third_.put("c", "3");
  EXPECT_THAT(after_power_cut(), testing::IsSupersetOf(Contents{{"b", "2"}, {"c", "3"}}));
}

constexpr int teller_count = 8;
constexpr int account_count = 200;
using Acknowledged = std::array<std::atomic<long>, teller_count>;

long number_at(const Reader& reader, const std::string& key) {
  return std::stol(reader.get(key).value_or("0"));
}

long total_in(const Reader& reader) {
  long total = 0;
  for (const Record record : reader.scan(Range::prefix("account")))
    total += std::stol(std::string(record.value));
  return total;
}

[[noreturn]] void move_money(const std::string& path, int teller, Acknowledged& acknowledged,
                             std::uint64_t dice) try {
  ::alarm(120);
  std::mt19937_64 random(dice);
  Options options = shared;
  options.sync = teller % 2 == 0;
  options.background = teller % 3 != 0;
  options.max_log_bytes = 64 << 10;
  for (Db db(path, options);;) {
    Transaction transfer = db.transaction();
    const long amount = random() % 100;
    for (const long change : {-amount, amount}) {
      const std::string account = "account" + std::to_string(random() % account_count);
      transfer.put(account, std::to_string(number_at(transfer, account) + change) +
                                std::string(random() % 500, ' '));
    }
    const std::string own = std::to_string(teller);
    const long transfers = number_at(transfer, own) + 1;
    transfer.put(own, std::to_string(transfers));
    transfer.commit();
    db.put("receipt" + own, std::to_string(transfers));
    acknowledged[teller] = transfers;

    const int other = random() % teller_count;
    const long least = acknowledged[other];
    for (const std::string kind : {"receipt", ""}) {
      if (number_at(db, kind + std::to_string(other)) < least)
        throw std::runtime_error("a read is stale");
    }
    if (random() % 20 == 0 && total_in(db.snapshot()) != 0)
      throw std::runtime_error("money is lost");
    if (random() % 100 == 0) db = Db(path, options);
  }
} catch (const std::exception& error) {
  ADD_FAILURE() << error.what();
  die();
}

TEST_F(SharedWriters, KeepTheTotalAndEveryAcknowledgedCommitThroughKills) {
  void* const memory = ::mmap(nullptr, sizeof(Acknowledged), PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  ASSERT_NE(memory, MAP_FAILED);
  Acknowledged& acknowledged = *new (memory) Acknowledged{};
  std::mt19937_64 random(seed());
  std::array<pid_t, teller_count> processes{};
  const auto start = [&](int teller) {
    const std::uint64_t dice = random();
    std::fflush(nullptr);
    if ((processes[teller] = ::fork()) == 0) move_money(path(), teller, acknowledged, dice);
  };
  const auto stop = [&](int teller) {
    ASSERT_GT(processes[teller], 0);
    int status = 0;
    ::kill(processes[teller], SIGKILL);
    ::waitpid(processes[teller], &status, 0);
    EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << "a teller failed";
  };
  const auto has_idler = [&] {
    return std::ranges::any_of(acknowledged, [](const auto& each) { return each < 20; });
  };
  for (int teller = 0; teller < teller_count; ++teller) start(teller);
  for (std::size_t kills = 0; !HasFailure() && (kills < rounds(300) || has_idler()); ++kills) {
    std::this_thread::sleep_for(random() % (10'000 * thinning) * 1us);
    const int teller = random() % teller_count;
    stop(teller);
    start(teller);
  }
  for (int teller = 0; teller < teller_count; ++teller) stop(teller);

  const Db db(path());
  EXPECT_EQ(total_in(db), 0);
  for (int teller = 0; teller < teller_count; ++teller) {
    for (const std::string kind : {"receipt", ""})
      EXPECT_GE(number_at(db, kind + std::to_string(teller)), acknowledged[teller]);
  }
  EXPECT_THAT(db.check(), testing::IsEmpty());
  ::munmap(memory, sizeof(Acknowledged));
}

}  // namespace
}  // namespace belga::test
