// Single puts without sync, which log through a mapping.
#include <sys/resource.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "harness/rounds.hpp"
#include "real_files.hpp"
#include "support/child.hpp"

namespace belga::test {
namespace {

constexpr std::uint64_t put_keys = 20000;

std::uint64_t key_of_put(std::uint64_t step) { return step * 7919 % put_keys; }
std::uint64_t step_in(std::string_view value) {
  return ~__builtin_bswap64(storage::load<std::uint64_t>(value.data()));
}

// What the first `steps` puts leave.
Contents after_puts(std::uint64_t steps) {
  Contents contents;
  for (std::uint64_t step = 0; step < steps; ++step) {
    contents[number_key(key_of_put(step))] = number_value(step);
  }
  return contents;
}

void put_steps(Db& db, std::uint64_t first, std::uint64_t end) {
  for (; first < end; ++first) db.put(number_key(key_of_put(first)), number_value(first));
}

bool maps_a_log() { return read_file("/proc/self/maps").find("store-wal\n") != std::string::npos; }

// The log is mapped only on some file systems, and tmpfs is always one of them.
class SinglePuts : public EveryIndex {
 protected:
  SinglePuts() : EveryIndex("/dev/shm") {}
};
BELGA_RUN_FOR_EVERY_INDEX(SinglePuts);

TEST_P(SinglePuts, OutliveTheirProcess) {
  const std::uint64_t steps = rounds(30000) + random_() % 1000;
  for (const std::size_t memory_bytes : {200 << 10, 64 << 20}) {
    std::filesystem::remove(path());
    in_child([&] {
      Db db(path(), options(memory_bytes));
      put_steps(db, 0, steps);
      EXPECT_TRUE(maps_a_log() || memory_bytes < 1 << 20);
      die();
    });
    const Db db(path(), options());
    EXPECT_TRUE(contents_of(db.scan()) == after_puts(steps));
    EXPECT_THAT(db.check(), testing::IsEmpty());
  }
}

TEST_P(SinglePuts, AreSeenByCursorsAndCountsButNotBySnapshots) {
  Db db(path(), options(8 << 20));
  put_steps(db, 0, 100);
  Cursor cursor = db.scan();
  const Snapshot snapshot = db.snapshot();
  const Contents then = contents_of(snapshot.scan());
  for (std::uint64_t n = 1; n < 4; ++n) {
    ASSERT_EQ(db.count(), 99 + n);
    db.put(number_key(n), "new");
    ASSERT_TRUE(cursor.next());
    EXPECT_EQ(cursor.value(), "new");
  }
  EXPECT_TRUE(contents_of(snapshot.scan()) == then);
}

TEST_P(SinglePuts, GetAnErrorAndNoSignalWhenTheLogCannotGrow) {
  in_child([&] {
    Db db(path(), options(8 << 20));
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit limit{300 << 10, 300 << 10};
    ::setrlimit(RLIMIT_FSIZE, &limit);
    std::uint64_t done = 0;
    EXPECT_THAT(
        [&] {
          for (; done < put_keys; ++done) put_steps(db, done, done + 1);
        },
        fails_with(ErrorCode::disk_full, "store"));
    EXPECT_TRUE(contents_of(db.scan()) == after_puts(done));
  });
}

TEST_P(SinglePuts, LeaveAForkedChildNoMappingOfTheLog) {
  Db db(path(), options(8 << 20));
  put_steps(db, 0, 3000);
  ASSERT_TRUE(maps_a_log());
  in_child([&] { EXPECT_FALSE(maps_a_log()); });
}

BELGA_TEST_EVERY_INDEX(ThreadSinglePuts);

// The puts are numbered, so a state is right if it has the latest 20,000 of some number of them.
TEST_P(ThreadSinglePuts, NeverShowAReaderHalfAChangeOrTwoStates) {
  for (const std::size_t memory_bytes : {300 << 10, 8 << 20}) {
    Db db = memory_store(GetParam(), memory_bytes);
    put_steps(db, 0, put_keys);
    std::atomic<std::uint64_t> written = put_keys;
    std::atomic<bool> is_done = false;
    std::jthread reader([&] {
      while (!is_done) {
        const std::uint64_t next = written;
        std::vector<std::string> keys;
        for (std::uint64_t i = 0; i < 8; ++i) keys.push_back(number_key(key_of_put(next + 7 - i)));
        const auto values = db.multi_get(std::vector<std::string_view>(keys.begin(), keys.end()));
        for (std::size_t i = 0; i < keys.size(); ++i) {
          const std::uint64_t step = step_in(values[i].value());
          ASSERT_EQ(values[i], number_value(step));
          ASSERT_EQ(keys[i], number_key(key_of_put(step)));
          ASSERT_LT(step_in(values[0].value()), step + put_keys);
          ASSERT_LT(step, step_in(values[0].value()) + put_keys);
        }
        ASSERT_GE(step_in(db.get(number_key(key_of_put(next - 1))).value()), next - 1);
        std::this_thread::yield();
      }
    });
    for (; written < put_keys + rounds(60000); ++written) put_steps(db, written, written + 1);
    is_done = true;
  }
}

}  // namespace
}  // namespace belga::test
