// What goes on while one thread waits for the disk.
#include <atomic>
#include <future>
#include <thread>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

// Holds the next call of one kind inside the disk until it is let go.
class Stall {
 public:
  Stall(SimulatedDisk& disk, DiskCall::Kind kind) : disk_(disk) {
    disk.decide = [this, kind](const DiskCall& call) {
      if (call.kind != kind || taken_.exchange(true)) return Outcome::done;
      taken_.notify_all();
      released_.wait(false);
      return Outcome::done;
    };
  }
  ~Stall() { disk_.decide = nullptr; }

  void await() const { taken_.wait(false); }
  void release() {
    released_ = true;
    released_.notify_all();
  }

 private:
  SimulatedDisk& disk_;
  std::atomic<bool> taken_ = false;
  std::atomic<bool> released_ = false;
};

template <typename Work>
auto in_thread(Work work) {
  return std::async(std::launch::async, std::move(work));
}

Db loaded_store(SimulatedDisk& disk, Index index) {
  Db db = open_without_thread(disk.volume(), {.memory_bytes = 256 << 10, .index = index});
  load_numbers(db, 20000);
  return db;
}

BELGA_TEST_EVERY_INDEX(ThreadOverlap);

TEST_P(ThreadOverlap, ReadersAndTheWriterPassAReadThatIsUnderWay) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db db = loaded_store(*disk, GetParam());
  store::empty_pool(store::Access::engine(db));
  const Snapshot snapshot = db.snapshot();
  // The pages above this leaf's neighbour are then at hand, so the stalled read is of a leaf.
  snapshot.get(number_key(0));
  Stall stall(*disk, DiskCall::Kind::read);
  auto slow = in_thread([&] { return snapshot.get(number_key(100)); });
  stall.await();
  EXPECT_EQ(db.get(number_key(15000)), number_value(15000));
  db.put(number_key(9000), "new");
  stall.release();
  EXPECT_EQ(slow.get(), number_value(100));
}

TEST_P(ThreadOverlap, ReadersPassASyncAndDoNotSeeItsWrite) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db db = loaded_store(*disk, GetParam());
  Stall stall(*disk, DiskCall::Kind::sync);
  auto writer = in_thread([&] { db.put(number_key(7), "new"); });
  stall.await();
  EXPECT_EQ(db.get(number_key(7)), number_value(7));
  EXPECT_EQ(db.scan({number_key(7)}).value(), number_value(7));
  EXPECT_EQ(db.snapshot().get(number_key(7)), number_value(7));
  stall.release();
  writer.get();
  EXPECT_EQ(db.get(number_key(7)), "new");
}

// Each writer puts its own keys in order. Returns how many puts were acknowledged in all.
std::size_t put_from_threads(Db& db, const std::function<void(const std::string&)>& acknowledged) {
  std::atomic<std::size_t> count = 0;
  std::vector<std::future<void>> writers(8);
  for (std::size_t writer = 0; writer < writers.size(); ++writer) {
    writers[writer] = in_thread([&, writer] {
      for (std::size_t n = 0; n < 25; ++n) {
        const std::string key = std::to_string(writer) + number_key(n);
        try {
          db.put(key, "value");
        } catch (const Error& error) {
          EXPECT_EQ(error.code(), ErrorCode::io);
          return;
        }
        ++count;
        acknowledged(key);
      }
    });
  }
  for (std::future<void>& writer : writers) writer.get();
  return count;
}

TEST_P(ThreadOverlap, CommitsShareASyncAndEachIsDurableWhenItReturns) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db db = loaded_store(*disk, GetParam());
  std::atomic<int> syncs = 0;
  constexpr int failing_sync = 30;
  disk->decide = [&](const DiskCall& call) {
    if (call.kind != DiskCall::Kind::sync) return Outcome::done;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    return ++syncs == failing_sync ? Outcome::failed : Outcome::done;
  };
  std::mutex mutex;
  std::vector<std::pair<std::string, SimulatedDisk::Handle>> cuts;
  const std::size_t puts = put_from_threads(db, [&](const std::string& key) {
    const std::lock_guard lock(mutex);
    cuts.emplace_back(key, disk->after_power_cut(random_));
  });
  disk->decide = nullptr;
  EXPECT_GT(puts, 1.5 * syncs);
  EXPECT_EQ(inspect(db).records, 20000 + puts);
  for (const auto& [key, cut] : cuts) {
    EXPECT_EQ(open_without_thread(cut->volume(), options()).get(key), "value");
  }
}

TEST_P(ThreadOverlap, TransactionsShareSyncsAndLoseNoUpdate) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db db = loaded_store(*disk, GetParam());
  std::atomic<int> syncs = 0;
  disk->decide = [&](const DiskCall& call) {
    if (call.kind != DiskCall::Kind::sync) return Outcome::done;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    ++syncs;
    return Outcome::done;
  };
  std::vector<std::future<void>> writers(8);
  for (std::future<void>& writer : writers) {
    writer = in_thread([&] {
      for (int round = 0; round < 25; ++round) {
        Transaction transaction = db.transaction();
        transaction.put("tally", transaction.get("tally").value_or("") + "|");
        transaction.commit();
      }
    });
  }
  for (std::future<void>& writer : writers) writer.get();
  disk->decide = nullptr;
  EXPECT_EQ(db.value_size("tally"), 200);
  EXPECT_LT(syncs, 200 / 1.5);
}

TEST_P(ThreadOverlap, ATransactionWaitsNoLongerThanItsTimeout) {
  Db db(path(), options());
  Transaction first = db.transaction();
  const auto begin = [&] { db.transaction_within(std::chrono::milliseconds(20)); };
  EXPECT_THAT(begin, fails_with(ErrorCode::locked, "own transaction"));
  in_thread([&] { EXPECT_THAT(begin, fails_with(ErrorCode::locked, "20 ms")); }).get();
  std::future<void> patient =
      in_thread([&] { db.transaction_within(std::chrono::milliseconds::max()); });
  first.commit();
  patient.get();
}

TEST_P(ThreadOverlap, OneOfManyCreatorsWins) {
  std::vector<std::future<Db>> creators(4);
  for (auto& creator : creators) creator = in_thread([&] { return Db(path(), options()); });
  std::vector<Db> opened;
  for (auto& creator : creators) {
    try {
      opened.push_back(creator.get());
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::locked) << error.what();
    }
  }
  EXPECT_EQ(opened.size(), 1);
}

}  // namespace
}  // namespace belga::test
