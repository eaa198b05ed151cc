// A disk that fails or fills up.
#include <sys/resource.h>

#include <csignal>

#include "harness/survivor.hpp"
#include "support/mounts.hpp"

namespace belga::test {
namespace {

// Fails the Nth call for every N. For every other N, all later calls of that kind fail too.
void fail_every_call(const Workload& start, const std::vector<Action>& script,
                     std::mt19937_64& random) {
  const auto faults_at = [](std::size_t n) {
    return Faults{[n, calls = std::size_t{0},
                   broken = std::optional<DiskCall::Kind>()](const DiskCall& call) mutable {
      if (calls++ != n) return n % 2 == 1 && call.kind == broken;
      broken = call.kind;
      return true;
    }};
  };
  EXPECT_GT(fail_for_every_n(start, script, random, faults_at), 50);
}

BELGA_TEST_EVERY_INDEX(FailingDisk);

TEST_P(FailingDisk, EveryCallFromCreationToClose) {
  const Workload blank(GetParam(), true, Workload::small, random_());
  fail_every_call(blank,
                  {&Workload::open, &Workload::load, &Workload::close, &Workload::bulk_load,
                   &Workload::write, &Workload::look_up, &Workload::write, &Workload::transact,
                   &Workload::compact, &Workload::write, &Workload::close},
                  random_);
}

TEST_P(FailingDisk, EveryCallOfRecoveringAndUsingAWarmStore) {
  Workload warm(GetParam(), false, Workload::large, random_());
  warm.warm();
  warm.bulk_load();
  for (int i = 0; i < 10; ++i) warm.write();
  std::vector<Action> script;
  for (int i = 0; i < 5; ++i) script.insert(script.end(), {&Workload::look_up, &Workload::write});
  script.insert(script.end(), {&Workload::transact, &Workload::sync, &Workload::close});
  fail_every_call(warm, script, random_);
}

TEST_P(FailingDisk, NowAndThenThroughALongRun) {
  Workload workload(GetParam(), true, Workload::large, random_());
  workload.warm();
  Survivor survivor(workload, random_, {[&](const DiskCall& call) {
                      return random_() % (call.kind == DiskCall::Kind::read ? 600 : 100) == 0;
                    }});
  for (std::size_t step = 0; step < rounds(6000) && !HasFailure(); ++step) {
    survivor.run(&Workload::step);
  }
  survivor.finish();
  EXPECT_GT(survivor.errors, rounds(50));
  workload.expect_index_adapted();
}

TEST(FailingSync, InALookupIsReportedByTheNextWrite) {
  Workload workload(Index::adaptive, true, Workload::large, seed());
  workload.warm();
  bool has_failed = false;
  workload.disk().decide = [&](const DiskCall& call) {
    if (!call.is_sync() || workload.activity() != std::string_view("lookup")) return Outcome::done;
    has_failed = true;
    return Outcome::failed;
  };
  for (int step = 0; step < 30000 && !has_failed; ++step) workload.step();
  workload.disk().decide = nullptr;
  ASSERT_TRUE(has_failed);
  EXPECT_THAT([&] { workload.db().put("k", "v"); },
              fails_with(ErrorCode::io, "reopened, after: the simulated disk failed"));
  workload.verify();
  std::mt19937_64 random(seed());
  workload.crash(random);
  workload.open();
  workload.verify();
}

TEST(FailingDiskAndMemory, NowAndThenAmongRunsAndFilters) {
  std::mt19937_64 random(seed());
  Workload workload(Index::adaptive, true, Workload::cold, random());
  workload.warm();
  workload.verify();
  Survivor survivor(workload, random,
                    {[&](const DiskCall& /*call*/) { return random() % 400 == 0; },
                     [&] { return random() % 1000 == 0; }});
  for (std::size_t step = 0; step < rounds(6000) && !HasFailure(); ++step) {
    survivor.run(&Workload::step);
  }
  survivor.finish();
  EXPECT_GT(survivor.errors, rounds(50));
  workload.expect_index_adapted();
}

TEST_P(FailingDisk, LookupsGoOnWhileNoPageCanBeWritten) {
  Workload workload(GetParam(), false, Workload::large, random_());
  workload.warm();
  Survivor survivor(workload, random_, {[](const DiskCall& call) {
                      return call.kind == DiskCall::Kind::write && call.file == FileName::data;
                    }});
  for (int i = 0; i < 2000 && survivor.errors < 5; ++i) survivor.run(&Workload::write);
  ASSERT_EQ(survivor.errors, 5);
  for (int i = 0; i < 200; ++i) workload.look_up();
  workload.verify();
  survivor.finish();
}

TEST_P(FailingDisk, AtTheLastHeadersSyncLeavesNoOlderHeaderOnceReopened) {
  for (int round = 0; round < 20; ++round) {
    Workload workload(GetParam(), true, Workload::small, random_());
    workload.open();
    workload.disk().decide = [left = 3](const DiskCall& call) mutable {
      return call.is_sync() && --left == 0 ? Outcome::failed : Outcome::done;
    };
    EXPECT_THAT([&] { workload.load(); }, fails_with(ErrorCode::io));
    EXPECT_THAT([&] { workload.close(); }, fails_with(ErrorCode::io));
    workload.open();
    std::array<std::array<std::byte, store::header_bytes>, 2> copies{};
    const SimulatedDisk::Handle disk = workload.disk().after_power_cut(random_);
    disk->file(FileName::data).visible().read(0, std::as_writable_bytes(std::span(copies)));
    ASSERT_TRUE(copies[0] == copies[1]);
  }
}

// The reopened store sees a header that the disk may not have.
TEST_P(FailingDisk, AtAHeadersSyncAndThenAPowerCutInTheNextCheckpoint) {
  RecoveryCheck check(random_);
  for (int round = 0; round < 100; ++round) {
    Workload workload(GetParam(), true, Workload::small, random_());
    workload.open();
    const auto fail_sync = [&](int nth) {
      workload.disk().decide = [left = nth](const DiskCall& call) mutable {
        return call.is_sync() && --left == 0 ? Outcome::failed : Outcome::done;
      };
    };
    if (round % 4 < 2) {
      fail_sync(2 + round % 2);
      EXPECT_THAT([&] { workload.load(); }, fails_with(ErrorCode::io));
      EXPECT_THAT([&] { workload.close(); }, fails_with(ErrorCode::io));
    } else {
      // The last sync of the checkpoint that follows the repair of either header.
      workload.load();
      workload.close();
      workload.disk()
          .file(FileName::data)
          .flip_bits(round % 2 * store::header_bytes + 50, std::byte{1});
      fail_sync(6);
      EXPECT_THAT([&] { workload.open(); }, fails_with(ErrorCode::io));
    }
    std::vector<CrashState> states;
    workload.disk().decide = [&](const DiskCall& call) {
      if (call.is_sync()) states.push_back(CrashState::power_cut(workload, random_));
      return Outcome::done;
    };
    workload.open();
    workload.bulk_load();
    workload.disk().decide = nullptr;
    for (const CrashState& state : states) check.run(state);
  }
  EXPECT_EQ(check.problem(), "");
}

BELGA_TEST_EVERY_INDEX(FullDisk);

bool fills_disk(Workload& workload, Action action) {
  try {
    (workload.*action)();
    return false;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::disk_full) << error.what();
    return true;
  }
}

TEST_P(FullDisk, FailsTheWriteKeepsReadsWorkingAndLosesNothing) {
  Workload start(GetParam(), true, Workload::large, random_());
  start.warm();
  start.compact();
  start.close();
  for (const std::uint64_t spare_bytes : {0, 3000, 30000, 100000}) {
    Workload workload = start.fork();
    workload.disk().spare_bytes = spare_bytes;
    workload.open();
    RecoveryCheck check(random_);
    for (int failures = 0, step = 0; failures < 8; ++step) {
      ASSERT_LT(step, 20000) << "the disk never filled up";
      workload.look_up();
      if (!fills_disk(workload, step % 50 == 9 ? &Workload::bulk_load : &Workload::write)) continue;
      ++failures;
      // Unlike after other failures, the write is known not to have happened.
      CrashState state = CrashState::power_cut(workload, random_);
      state.allowed = {workload.history().digest()};
      check.run(state);
    }
    EXPECT_EQ(check.problem(), "");
    EXPECT_TRUE(fills_disk(workload, &Workload::compact));
    for (std::size_t i = 0; i < rounds(300); ++i) workload.look_up();
    workload.verify();
    workload.close();
    workload.open();
    workload.disk().spare_bytes.reset();
    workload.write();
    workload.compact();
    workload.verify();
  }
}

TEST_P(FullDisk, GetsItsSpaceBackFromALargeWriteThatFailed) {
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  Db db = open_without_thread(disk->volume(), options());
  disk->spare_bytes = 200000;
  EXPECT_THAT([&] { db.put("long", std::string(1 << 20, 'v')); }, fails_with(ErrorCode::disk_full));
  EXPECT_EQ(disk->spare_bytes, 200000);
  EXPECT_THAT([&] { load_numbers(db, 10000); }, fails_with(ErrorCode::disk_full));
  EXPECT_EQ(disk->spare_bytes, 200000);
  db.put("short", "value");
  EXPECT_EQ(contents_of(db.scan()), (Contents{{"short", "value"}}));
}

// The log has grown ahead, so the zeros that end such a record are there without being written.
TEST_P(FullDisk, ARefusedWriteNeverComesBack) {
  for (const bool sync : {false, true}) {
    const SimulatedDisk::Handle disk = SimulatedDisk::blank(random_());
    Db db = open_without_thread(disk->volume(), {.index = GetParam(), .sync = sync});
    db.put("kept", "1");
    db.sync();
    disk->decide = [](const DiskCall& call) {
      const bool is_record = call.file == FileName::log && call.bytes > 3000;
      const bool is_page = call.file == FileName::data && !call.writes_header();
      return call.kind == DiskCall::Kind::write && (is_record || is_page) ? Outcome::full
                                                                          : Outcome::done;
    };
    for (std::size_t round = 0; round < rounds(30); ++round) {
      EXPECT_THAT([&] { db.put("refused", "head" + std::string(3000, '\0')); },
                  fails_with(ErrorCode::disk_full));
      for (const auto& left : {disk->after_kill(), disk->after_power_cut(random_)}) {
        ASSERT_EQ(contents_of(open_without_thread(left->volume(), options()).scan()),
                  (Contents{{"kept", "1"}}));
      }
    }
  }
}

TEST_P(FullDisk, OfItsOwnIsFilledWithRecordsAndCanStillBeErasedFrom) {
  if (!may_mount()) GTEST_SKIP() << "this user may not mount";
  constexpr std::size_t disk_bytes = 3 << 20;
  for (const bool transacts : {false, true}) {
    in_child([&] {
      mount_small_disk(directory_.path(), disk_bytes);
      Db db(path(), options(8 << 20));
      const auto write = [&](const std::function<void(Table&)>& change) {
        if (!transacts) return change(db);
        Transaction transaction = db.transaction();
        change(transaction);
        transaction.commit();
      };
      std::uint64_t records = 0;
      const auto put = [&](Table& to) { to.put(number_key(records), std::string(500, 'v')); };
      const auto fill = [&] {
        for (; records < disk_bytes; ++records) write(put);
      };
      EXPECT_THAT(fill, fails_with(ErrorCode::disk_full));
      EXPECT_GT(records * 500, 0.75 * disk_bytes) << "an empty log has kept its space";
      write([&](Table& from) { from.erase({number_key(records / 4), number_key(records / 2)}); });
      write(put);
      EXPECT_THAT(db.check(), testing::IsEmpty());
    });
  }
}

TEST_P(FullDisk, DuringCreationLeavesNoFile) {
  Workload workload(GetParam(), true, Workload::small, random_());
  workload.disk().spare_bytes = 3 * 4096;
  EXPECT_TRUE(fills_disk(workload, &Workload::open));
  EXPECT_FALSE(workload.disk().has(FileName::data) || workload.disk().has(FileName::log));
}

// The kernel refuses to grow any file of this process past the limit.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) {
    ::getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit = {bytes, before_.rlim_max};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    ::setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  rlimit before_{};
  void (*handler_)(int) = std::signal(SIGXFSZ, SIG_IGN);
};

TEST_P(FullDisk, OnARealFile) {
  Contents expected;
  {
    Db db(path(), options());
    const FileSizeLimit limit(1 << 20);
    const auto put_for_ever = [&] {
      for (std::uint64_t n = 0; n < 100000; ++n) {
        const std::string key = number_key(random_());
        db.put(key, number_value(n));
        expected[key] = number_value(n);
      }
    };
    EXPECT_THAT(put_for_ever, fails_with(ErrorCode::disk_full, path()));
    EXPECT_GT(expected.size(), 2000);
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    db.close();
  }
  EXPECT_TRUE(contents_of(Db(path()).scan()) == expected);
}

}  // namespace
}  // namespace belga::test
