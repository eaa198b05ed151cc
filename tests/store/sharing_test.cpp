// Readers beside a writer. Locks belong to open files, so most of this needs no second process.
#include <sys/mman.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "harness/history.hpp"
#include "harness/rounds.hpp"
#include "real_files.hpp"
#include "support/child.hpp"
#include "support/sandbox.hpp"

namespace belga::test {
namespace {

constexpr Options following = {.memory_bytes = 128 << 10, .read_only = true};

void overwrite_all(Db& db, std::uint64_t records, std::uint64_t round) {
  constexpr std::uint64_t batched = 100;  // The file also has room to save the largest batch.
  for (std::uint64_t first = 0; first < records; first += batched) {
    WriteBatch batch;
    for (std::uint64_t n = first; n < std::min(records, first + batched); ++n)
      batch.put(number_key(n), number_value(round));
    db.write(batch);
  }
}

BELGA_TEST_EVERY_INDEX(Sharing);

TEST_P(Sharing, AReaderKeepsItsStateUntilItRefreshes) {
  Db writer(path(), options());
  load_numbers(writer, 5000);
  writer.put("in the log", "1");
  Db reader(path(), following);
  const Snapshot first = reader.snapshot();
  const Digest first_digest = digest_of_tables(writer);
  for (int round = 0; round < 12; ++round) {
    const Digest seen = digest_of_tables(writer);
    overwrite_all(writer, 5000, round);
    writer.create_table("t").put(number_key(round), "1");
    if (round % 3 == 1) writer.checkpoint();
    if (round % 4 == 2) writer.compact();
    if (round % 5 == 3) {
      writer.close();
      writer = Db(path(), options());
      overwrite_all(writer, 3000, 100);
    }
    ASSERT_EQ(digest_of_tables(reader), seen);
    ASSERT_THAT(reader.check(), testing::IsEmpty());
    reader.refresh();
    ASSERT_EQ(digest_of_tables(reader), digest_of_tables(writer));
    ASSERT_THAT(reader.check(), testing::IsEmpty());
  }
  EXPECT_EQ(digest_of_tables(first), first_digest);
  const Table table = reader.table("t");
  writer.drop_table("t");
  reader.refresh();
  EXPECT_THAT([&] { table.count(); }, fails_with(ErrorCode::not_found, "dropped"));
}

// The reader's pages are let go by the snapshot when they are no longer in the last checkpoint.
TEST_P(Sharing, AReaderKeepsItsPagesWhenASnapshotEnds) {
  Db writer(path(), options());
  load_numbers(writer, 3000);
  const Digest loaded = digest_of_tables(writer);
  const Db reader(path(), following);
  {
    const Snapshot snapshot = writer.snapshot();
    overwrite_all(writer, 3000, 1);
    writer.checkpoint();
  }
  overwrite_all(writer, 3000, 2);
  writer.checkpoint();
  EXPECT_EQ(digest_of_tables(reader), loaded);
}

TEST_P(Sharing, AReaderHoldsOneCopyAndNoneOnceItIsGone) {
  Db writer(path(), options());
  load_numbers(writer, 10000);
  const double packed = std::filesystem::file_size(path());
  std::optional<Db> idle(std::in_place, path(), following);
  Db busy(path(), following);
  for (int round = 0; round < 20; ++round) {
    overwrite_all(writer, 10000, round);
    writer.checkpoint();
    busy.refresh();
    ASSERT_LT(std::filesystem::file_size(path()), 3.3 * packed);
  }
  idle.reset();
  busy.close();
  writer.compact();
  EXPECT_LT(std::filesystem::file_size(path()), 1.05 * packed);
}

TEST_P(Sharing, ManyShortWritersBesideAnIdleReaderKeepTheFileSmall) {
  Db(path(), options()).put("key", "first");
  const Db idle(path(), following);
  for (int n = 0; n < 100; ++n) Db(path(), options()).put("key", std::to_string(n));
  EXPECT_LT(std::filesystem::file_size(path()), 30 * 4096);
  EXPECT_EQ(idle.get("key"), "first");
}

// What a writer knows of the readers' pages must reach the next one, even if it is killed.
TEST_P(Sharing, WritersInTurnBesideReadersThatRefreshKeepTheFileSmall) {
  constexpr std::uint64_t records = 5000;
  Db first(path(), options());
  load_numbers(first, records);
  first.close();
  const double packed = std::filesystem::file_size(path());
  std::array readers = {Db(path(), following), Db(path(), following)};
  std::array seen = {digest_of_tables(readers[0]), digest_of_tables(readers[1])};
  for (std::uint64_t job = 1; job <= 40; ++job) {
    in_child([&] {
      Db writer(path(), options());
      overwrite_all(writer, records, job);
      writer.checkpoint();
      if (job % 4 == 0) die();
    });
    for (std::size_t i = 0; i < readers.size(); ++i) {
      ASSERT_EQ(digest_of_tables(readers[i]), seen[i]);
      if (job % (3 + 2 * i) != 0) continue;
      readers[i].refresh();
      seen[i] = digest_of_tables(readers[i]);
    }
    // A copy for each reader, the last checkpoint and the next one.
    ASSERT_LT(std::filesystem::file_size(path()), 4.5 * packed) << "job " << job;
  }
}

TEST_P(Sharing, AReaderDoesNotSeeAWriteWhoseSyncHasNotSucceeded) {
  in_child([&] {
    Db writer(path(), {.memory_bytes = 1 << 20, .index = GetParam()});
    writer.put("synced", "1");
    fail_call(SYS_fdatasync, EIO);
    EXPECT_THAT([&] { writer.put("not synced", "1"); }, fails_with(ErrorCode::io));
    ASSERT_NE(read_file(path() + "-wal").find("not synced"), std::string::npos);
    EXPECT_EQ(contents_of(Db(path(), following).scan()), (Contents{{"synced", "1"}}));
    die();
  });
}

// Each commit writes its number to a few records in two tables, so every state tells its own name.
class Processes {
 public:
  static constexpr std::uint64_t records = 1500;

  Processes(std::string path, Options options) : path_(std::move(path)), options_(options) {
    Db db(path_, options_);
    Table mirror = db.create_table("mirror");
    load_numbers(db, records);
    load_numbers(mirror, records);
    db.put("last", number_key(0));
  }
  ~Processes() { ::munmap(shared_, sizeof *shared_); }

  pid_t start(void (Processes::*work)(std::mt19937_64&), std::uint64_t seed) {
    std::fflush(nullptr);
    const pid_t child = ::fork();
    if (child < 0) throw std::runtime_error("cannot fork");
    if (child != 0) return child;
    try {
      ::alarm(300);
      std::mt19937_64 random(seed);
      (this->*work)(random);
    } catch (const std::exception& error) {
      ADD_FAILURE() << error.what();
    }
    die();
  }

  static void kill(pid_t child) {
    ::kill(child, SIGKILL);
    int status = 0;
    ::waitpid(child, &status, 0);
    EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << "a process failed";
  }

  void write(std::mt19937_64& random) {
    options_.sync = random() % 4 == 0;
    Db db = store::Access::open(storage::disk_volume(path_, {}), options_, {.log_bytes = 32 << 10});
    const Table mirror = db.table("mirror");
    for (std::uint64_t commit = last_in(db) + 1;; ++commit) {
      WriteBatch batch;
      batch.put("last", number_key(commit));
      for (int i = 0; i < 3; ++i) {
        const std::string key = number_key(random() % records);
        batch.put(key, number_value(commit));
        batch.put_in(mirror, key, number_value(commit));
      }
      db.write(batch);
      shared_->acknowledged = commit;
      if (random() % 300 == 0) db.compact();
    }
  }

  void read(std::mt19937_64& random) {
    std::optional<Db> db;
    while (!testing::Test::HasFailure()) {
      const std::uint64_t acknowledged = shared_->acknowledged;
      db&& random() % 8 != 0 ? db->refresh() : static_cast<void>(db.emplace(path_, following));
      EXPECT_GE(last_in(*db), acknowledged);
      EXPECT_EQ(digest_of(db->scan({"", "last"})), digest_of(db->table("mirror").scan()));
      if (random() % 8 == 0) {
        EXPECT_THAT(db->check(), testing::IsEmpty());
      }
      ++shared_->reads;
    }
  }

  // Returns once both kinds of process have got further, or after a minute.
  void await_progress(std::uint64_t commits) const {
    const std::uint64_t acknowledged = shared_->acknowledged + commits;
    const std::uint64_t reads = shared_->reads + 3;
    for (int waits = 0; shared_->acknowledged < acknowledged || shared_->reads < reads; ++waits) {
      ASSERT_LT(waits, 60000);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

 private:
  struct Shared {
    std::atomic<std::uint64_t> acknowledged;
    std::atomic<std::uint64_t> reads;
  };

  static std::uint64_t last_in(const Db& db) {
    return __builtin_bswap64(storage::load<std::uint64_t>(db.get("last").value().data()));
  }

  std::string path_;
  Options options_;
  Shared* shared_ = new (::mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE,
                                MAP_SHARED | MAP_ANONYMOUS, -1, 0)) Shared{};
};

TEST_P(Sharing, ReadersSeeCommittedStatesWhileProcessesAreKilledAndRestarted) {
  Processes processes(path(), options(128 << 10));
  const std::uint64_t packed = std::filesystem::file_size(path());
  std::array<pid_t, 3> children{};
  const auto start = [&](std::size_t i) {
    children[i] = processes.start(i == 0 ? &Processes::write : &Processes::read, random_());
  };
  for (std::size_t i = 0; i < children.size(); ++i) start(i);
  for (std::size_t round = 0; round < rounds(36) && !HasFailure(); ++round) {
    processes.await_progress(1 + random_() % 200);
    const std::size_t victim = random_() % children.size();
    Processes::kill(children[victim]);
    start(victim);
    EXPECT_LT(std::filesystem::file_size(path()), 25 * packed);
  }
  for (const pid_t child : children) Processes::kill(child);
  Db db(path(), options());
  db.compact();
  EXPECT_THAT(db.check(), testing::IsEmpty());
  EXPECT_LT(std::filesystem::file_size(path()), 1.2 * packed);
}

}  // namespace
}  // namespace belga::test
