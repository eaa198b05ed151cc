// A real process on a real file, ended by kill -9.
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "belga/waiting.hpp"
#include "harness/rounds.hpp"
#include "real_files.hpp"

namespace belga::test {
namespace {

constexpr std::uint64_t loaded_keys = 8000;

// Batch n is a function of n alone, so the parent can redo what the child did.
Contents numbered_batch(std::uint64_t n) {
  std::mt19937_64 random(n);
  Contents batch = {{"batches", std::to_string(n)}};
  for (int i = 0; i < 4; ++i) {
    const std::size_t bytes = random() % 100 == 0 ? 9000 : 40;
    batch[number_key(random() % (loaded_keys / 31) * 31)] = number_key(n) + std::string(bytes, 'k');
  }
  return batch;
}

std::uint64_t batches_in(const Db& db) { return std::stoull(db.get("batches").value_or("0")); }

[[noreturn]] void write_until_killed(const std::string& path, const Options& options, int pipe) {
  try {
    Db db = store::Access::open(
        storage::disk_volume(path, {options.direct_io, storage::Transfers::through_ring}), options,
        {.log_bytes = 16 << 10});
    for (std::uint64_t n = batches_in(db) + 1;; ++n) {
      WriteBatch batch;
      for (const auto& [key, value] : numbered_batch(n)) batch.put(key, value);
      db.write(batch);
      if (::write(pipe, &n, sizeof n) != sizeof n) break;
      for (const auto& record : numbered_batch(n / 2)) db.get(record.first);
      if (n % 300 == 0) db.compact();
    }
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
  }
  ::_exit(1);
}

pid_t fork_with_pipe(std::array<int, 2>& pipe) {
  if (::pipe(pipe.data()) != 0) throw std::runtime_error("cannot make a pipe");
  const pid_t child = ::fork();
  if (child < 0) throw std::runtime_error("cannot fork");
  return child;
}

// Returns the last batch that the child saw acknowledged, or zero.
std::uint64_t run_and_kill(const std::string& path, const Options& options, unsigned batches,
                           std::chrono::microseconds delay) {
  std::array<int, 2> pipe{};
  const pid_t child = fork_with_pipe(pipe);
  if (child == 0) {
    ::close(pipe[0]);
    write_until_killed(path, options, pipe[1]);
  }
  ::close(pipe[1]);
  std::uint64_t last = 0;
  const auto hear = [&] { return ::read(pipe[0], &last, sizeof last) == sizeof last; };
  for (unsigned heard = 0; heard < batches && hear();) ++heard;
  if (batches > 0) {
    EXPECT_THAT([&] { Db{path}; }, fails_with(ErrorCode::locked));
  }
  std::this_thread::sleep_for(delay);
  ::kill(child, SIGKILL);
  while (hear()) {
  }
  ::close(pipe[0]);
  int status = 0;
  ::waitpid(child, &status, 0);
  EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << "the child failed by itself";
  return last;
}

BELGA_TEST_EVERY_INDEX(KillNine);

TEST_P(KillNine, LosesNoAcknowledgedBatchAndShowsNoPartOfOne) {
  Contents expected;
  {
    Db db(path(), options());
    load_numbers(db, loaded_keys);
    expected = contents_of(db.scan());
  }
  std::uint64_t batches = 0;
  for (std::size_t round = 0; round < rounds(24); ++round) {
    Options writer = options(192 << 10);
    writer.sync = round % 2 == 0;
    writer.direct_io = round % 3 == 0;
    // With no batch awaited, the kill falls in the recovery from the last one.
    const unsigned awaited = round % 4 == 3 ? 0 : 1 + random_() % 100;
    const std::chrono::microseconds delay(random_() % 4000);
    const std::uint64_t acknowledged =
        std::max(batches, run_and_kill(path(), writer, awaited, delay));

    const Db db(path(), {.memory_bytes = 64 << 10, .read_only = true});
    const std::uint64_t found = batches_in(db);
    ASSERT_THAT(found, testing::AnyOf(acknowledged, acknowledged + 1));
    while (batches < found) {
      for (const auto& [key, value] : numbered_batch(++batches)) expected[key] = value;
    }
    ASSERT_TRUE(contents_of(db.scan()) == expected);
    ASSERT_THAT(inspect(db).problems, testing::IsEmpty());
  }
  EXPECT_TRUE(contents_of(Db(path()).scan()) == expected);
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("store"));
}

// Leaves the store locked by a dead writer, as its writes in flight do, until the returned
// descriptor is closed. A clone stands in for those writes, since no fork handler runs for it.
int kill_a_writer_whose_file_stays_open(const std::string& path) {
  std::array<int, 2> pipe{};
  const pid_t child = fork_with_pipe(pipe);
  if (child == 0) {
    ::close(pipe[1]);
    Db db(path, {.background = false});
    db.put("apple", "red");
    if (::syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0) != 0) ::raise(SIGKILL);
    char byte = 0;
    ::_exit(::read(pipe[0], &byte, 1) != 0);
  }
  ::close(pipe[0]);
  ::waitpid(child, nullptr, 0);
  return pipe[1];
}

TEST(DeadWriter, IsWaitedForWhileTheKernelKeepsItsLock) {
  const TempDir directory;
  int lingering = kill_a_writer_whose_file_stays_open(directory / "store");
  const WaitHook let_go([&] { ::close(std::exchange(lingering, -1)); });
  EXPECT_EQ(Db(directory / "store").get("apple"), "red");
  EXPECT_EQ(lingering, -1);
}

// A live writer in another PID namespace looks the same.
TEST(DeadWriter, IsNotWaitedForWithoutEnd) {
  const TempDir directory;
  const int lingering = kill_a_writer_whose_file_stays_open(directory / "store");
  EXPECT_THAT([&] { Db{directory / "store"}; }, fails_with(ErrorCode::locked));
  ::close(lingering);
}

}  // namespace
}  // namespace belga::test
