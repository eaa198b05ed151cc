// What the host process may do around an open store: fork, spawn, exit, cancel, run out of
// descriptors, and forbid system calls.
#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>

#include <atomic>
#include <latch>
#include <thread>

#include "harness/history.hpp"
#include "harness/rounds.hpp"
#include "real_files.hpp"
#include "support/child.hpp"
#include "support/sandbox.hpp"

namespace belga::test {
namespace {

class Process : public testing::Test {
 protected:
  static constexpr Options small = {.memory_bytes = 512 << 10};
  static constexpr std::uint64_t records = 20000;

  Db loaded(const Options& options = small) const {
    Db db(path_, options);
    load_numbers(db, records);
    return db;
  }
  static std::size_t count(const Db& db) { return contents_of(db.scan()).size(); }
  static void get_many(const Db& db, std::uint64_t first) {
    const std::array keys = {number_key(first), number_key(first + 100), number_key(first + 200)};
    const std::vector<std::string_view> views(keys.begin(), keys.end());
    EXPECT_EQ(db.multi_get(views)[2], number_value(first + 200));
  }
  static std::size_t open_descriptors() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
  }

  TempDir directory_;
  std::string path_ = directory_ / "store";
};

TEST_F(Process, AForkedChildIsRefusedAndChangesNothing) {
  std::optional<Db> db = loaded();
  db->put("key", "value");
  std::optional snapshot = db->snapshot();
  std::optional cursor = snapshot->scan();
  const Contents before = files_in(directory_);
  in_child([&] {
    const auto is_refused = fails_with(ErrorCode::invalid_argument, "fork");
    EXPECT_THAT([&] { db->get("key"); }, is_refused);
    EXPECT_THAT([&] { db->put("key", "other"); }, is_refused);
    EXPECT_THAT([&] { db->sync(); }, is_refused);
    EXPECT_THAT([&] { db->backup(directory_ / "copy"); }, is_refused);
    EXPECT_THAT([&] { db->close(); }, is_refused);
    EXPECT_THAT([&] { snapshot->get("key"); }, is_refused);
    EXPECT_THAT([&] { cursor->next(); }, is_refused);
    // These take the numbers that the store had, and must outlive it.
    const std::array own = {::dup(STDOUT_FILENO), ::dup(STDOUT_FILENO), ::dup(STDOUT_FILENO)};
    cursor.reset();
    snapshot.reset();
    db.reset();
    for (const int descriptor : own) EXPECT_EQ(::close(descriptor), 0);
  });
  EXPECT_TRUE(files_in(directory_) == before);
  EXPECT_THAT([&] { Db{path_}; }, fails_with(ErrorCode::locked));
  db->put("key", "later");
}

TEST_F(Process, AChildThatOutlivesItsKilledParentHoldsNoLock) {
  std::array<int, 2> alive{};
  ASSERT_EQ(::pipe(alive.data()), 0);
  in_child([&] {
    Db db(path_, small);
    db.put("key", "value");
    std::array<int, 2> started{};
    ASSERT_EQ(::pipe(started.data()), 0);
    const bool is_child = ::fork() == 0;
    ::close(started[1]);
    ::close(alive[1]);
    char byte = 0;
    EXPECT_EQ(::read(is_child ? alive[0] : started[0], &byte, 1), 0);
    die();
  });
  EXPECT_EQ(Db(path_, small).get("key"), "value");
  for (const int end : alive) ::close(end);
}

TEST_F(Process, AChildExitsCleanlyWhileWritersWaitInItsParent) {
  std::optional<Db> db = loaded();
  std::vector<std::jthread> writers(3);
  for (std::jthread& writer : writers) {
    writer = std::jthread([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) db->put("key", "value");
    });
  }
  for (int forks = 0; forks < 30; ++forks) {
    in_child([&] {
      db.reset();
      ::_exit(0);
    });
  }
  writers.clear();
  EXPECT_THAT(db->check(), testing::IsEmpty());
}

TEST_F(Process, AClosedStoreReopensWhileAThreadSpawnsPrograms) {
  std::atomic<int> spawned = 0;
  const std::jthread spawner([&](const std::stop_token& stop) {
    std::string name = "true";
    const std::array<char*, 2> arguments = {name.data(), nullptr};
    for (pid_t child = 0; !stop.stop_requested(); ++spawned) {
      EXPECT_EQ(::posix_spawnp(&child, "true", nullptr, nullptr, arguments.data(), environ), 0);
      ::waitpid(child, nullptr, 0);
    }
  });
  while (spawned < 200) Db(path_, small).close();
}

TEST_F(Process, AStoreWorksFromAStaticDestructor) {
  struct Reporter {
    Db db;
    ~Reporter() {  // NOLINT(bugprone-exception-escape): an abort fails the test.
      db.put("records", std::to_string(count(db)));
    }
  };
  in_child([&] {
    static Reporter reporter{loaded()};
    count(reporter.db);
    std::exit(0);
  });
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("store"));
  EXPECT_EQ(Db(path_).get("records"), std::to_string(records));
}

TEST_F(Process, AnExitInsideABulkLoadLosesOnlyTheLoad) {
  in_child([&] {
    static Db db(path_, small);
    db.put("key", "value");
    db.bulk_load([]() -> std::optional<Record> { std::exit(0); });
  });
  EXPECT_EQ(Db(path_).get("key"), "value");
}

TEST_F(Process, ACancelledThreadFinishesEveryCall) {
  static bool finished = false;
  static std::function<void()> use_store;
  use_store = [this] {
    Db db = loaded({.memory_bytes = 16 << 20});
    db.backup(path_ + "-copy");
    db = Db(path_ + "-copy", small);
    db.put("key", "value");
    get_many(db, 0);
    finished = count(db) == records + 1;
    db.compact();
  };
  // The frame that is unwound has no variables, which ASan would leave poisoned.
  const auto work = [](void* /*unused*/) -> void* {
    ::pthread_cancel(::pthread_self());
    use_store();
    ::pthread_testcancel();
    return nullptr;
  };
  pthread_t thread{};
  void* result = nullptr;
  ASSERT_EQ(::pthread_create(&thread, nullptr, work, nullptr), 0);
  ::pthread_join(thread, &result);
  EXPECT_EQ(result, PTHREAD_CANCELED);
  EXPECT_TRUE(finished);
  EXPECT_EQ(Db(path_ + "-copy").get("key"), "value");
}

TEST_F(Process, ClosedStandardStreamsStayClosed) {
  in_child([&] {
    const int output = ::dup(STDOUT_FILENO);
    for (const int stream : {0, 1, 2}) ::close(stream);
    Db db = loaded();
    db.put("key", "value");
    count(db);
    const int lowest_taken =
        std::max({::fcntl(0, F_GETFD), ::fcntl(1, F_GETFD), ::fcntl(2, F_GETFD)});
    ::dup2(output, STDOUT_FILENO);
    EXPECT_EQ(lowest_taken, -1);
  });
}

TEST_F(Process, ManyThreadsShareAFewDescriptors) {
  constexpr int threads = 80;
  const std::size_t before = open_descriptors();
  Db db = loaded({.memory_bytes = 1 << 20});
  {
    std::latch have_read(threads + 1);
    std::latch may_end(1);
    std::vector<std::jthread> readers(threads);
    for (int i = 0; i < threads; ++i) {
      readers[i] = std::jthread([&, i] {
        get_many(db, i * 240);
        have_read.count_down();
        may_end.wait();
      });
    }
    have_read.arrive_and_wait();
    EXPECT_LE(open_descriptors(), before + 8);
    may_end.count_down();
  }
  db.close();
  EXPECT_EQ(open_descriptors(), before);
}

TEST_F(Process, AShortageOfDescriptorsPasses) {
  if (thinning > 1) GTEST_SKIP() << "the sanitizers need descriptors of their own";
  loaded();
  in_child([&] {
    rlimit enough{};
    ::getrlimit(RLIMIT_NOFILE, &enough);
    const int first_free = ::dup(STDOUT_FILENO);
    ::close(first_free);
    const Contents before = files_in(directory_);
    std::optional<Db> db;
    for (rlim_t limit = first_free; !db; ++limit) {
      EXPECT_TRUE(files_in(directory_) == before);
      const rlimit few{limit, enough.rlim_max};
      ::setrlimit(RLIMIT_NOFILE, &few);
      try {
        db.emplace(path_, small);
        db->put("during", "1");
        EXPECT_EQ(count(*db), records + 1);
      } catch (const Error& error) {
        EXPECT_TRUE(!db && error.code() == ErrorCode::io) << error.what();
      }
      ::setrlimit(RLIMIT_NOFILE, &enough);
    }
    db->put("after", "1");
    EXPECT_GT(db->io_stats().log_bytes, 0);
    die();
  });
  EXPECT_EQ(count(Db(path_)), records + 2);
}

TEST_F(Process, WithoutIoUringTheStoreNeverCallsIt) {
  loaded();
  in_child([&] {
    kill_on_call(SYS_io_uring_setup);
    const Db db(path_, {.memory_bytes = 1 << 20, .io_uring = false});
    get_many(db, 0);
    EXPECT_EQ(count(db), records);
    db.backup(directory_ / "copy");
  });
}

// As exFAT through FUSE is.
TEST_F(Process, CreationAndBackupNeedNoUnnamedFilesLinksOrExclusiveRenames) {
  in_child([&] {
    fail_call(SYS_openat, EOPNOTSUPP, {{2, Argument::has_bits, O_TMPFILE & ~O_DIRECTORY}});
    fail_call(SYS_linkat, EPERM);
    fail_call(SYS_renameat2, EINVAL, {{4, Argument::has_bits, RENAME_NOREPLACE}});
    fail_call(SYS_fallocate, EOPNOTSUPP);
    Db db = loaded();
    db.backup(directory_ / "copy");
    EXPECT_THAT([&] { db.backup(directory_ / "copy"); }, fails_with(ErrorCode::invalid_argument));
  });
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("copy", "store"));
  EXPECT_EQ(count(Db(directory_ / "copy")), records);
}

}  // namespace
}  // namespace belga::test
