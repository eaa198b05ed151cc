// A disk that fails or fills up.
#include <sys/resource.h>

#include <csignal>

#include "recovery_check.hpp"

namespace belga::test {
namespace {

using Action = void (Workload::*)();

// Runs a workload as a careful user would, while `fails` picks the calls that the disk refuses.
class Survivor {
 public:
  Survivor(Workload& workload, std::mt19937_64& random, std::function<bool(const DiskCall&)> fails)
      : workload_(workload), random_(random), check_(random), fails_(std::move(fails)) {
    workload.disk().decide = [this](const DiskCall& call) { return decide(call); };
  }
  ~Survivor() { workload_.disk().decide = nullptr; }

  void run(Action action) {
    if (!workload_.is_open() && !attempt(&Workload::open)) return;
    if (action == &Workload::open || attempt(action)) return;
    if (workload_.is_open()) unharmed([this] { check_after_failure(); });
  }

  // With a sound disk again, everything works.
  void finish() {
    is_armed_ = false;
    if (workload_.is_open()) attempt(&Workload::close);
    workload_.open();
    workload_.write();
    workload_.verify();
    EXPECT_EQ(check_.problem(), "");
  }

  std::size_t faults = 0;
  std::size_t errors = 0;

 private:
  Outcome decide(const DiskCall& call) {
    if (!is_armed_ || !fails_(call)) return Outcome::done;
    ++faults;
    must_refuse_ = must_refuse_ || call.is_sync() || call.writes_header();
    return Outcome::failed;
  }

  bool attempt(Action action) {
    try {
      (workload_.*action)();
      EXPECT_FALSE(must_refuse_) << "a failed sync was not reported";
      return true;
    } catch (const Error& error) {
      ++errors;
      EXPECT_EQ(error.code(), ErrorCode::io) << error.what();
      must_refuse_ = must_refuse_ && workload_.is_open();
      return false;
    }
  }

  void unharmed(const std::function<void()>& work) {
    const bool was_armed = std::exchange(is_armed_, false);
    work();
    is_armed_ = was_armed;
  }

  void check_after_failure() {
    workload_.verify();
    if (errors % 4 == 0 || must_refuse_) check_.run(CrashState::power_cut(workload_, random_));
    if (!must_refuse_) return;
    Db& db = workload_.db();
    const auto is_refused = fails_with(ErrorCode::io, "refused until the store is reopened");
    EXPECT_THAT([&] { db.put("k", "v"); }, is_refused);
    EXPECT_THAT([&] { db.sync(); }, is_refused);
    EXPECT_THAT([&] { db.compact(); }, is_refused);
    workload_.look_up();
    EXPECT_FALSE(attempt(&Workload::close));
  }

  Workload& workload_;
  std::mt19937_64& random_;
  RecoveryCheck check_;
  std::function<bool(const DiskCall&)> fails_;
  bool is_armed_ = true;
  bool must_refuse_ = false;
};

// Fails the Nth call for every N. For every other N, all later calls of that kind fail too.
void fail_every_call(const Workload& start, const std::vector<Action>& script,
                     std::mt19937_64& random) {
  for (std::size_t n = 0; !testing::Test::HasFailure(); n += 1 + random() % (2 * thinning - 1)) {
    SCOPED_TRACE("failing call " + std::to_string(n));
    Workload workload = start.fork();
    std::optional<DiskCall::Kind> broken;
    Survivor survivor(workload, random, [&, calls = std::size_t{0}](const DiskCall& call) mutable {
      if (calls++ != n) return n % 2 == 1 && call.kind == broken;
      broken = call.kind;
      return true;
    });
    for (const Action action : script) survivor.run(action);
    survivor.finish();
    if (survivor.faults > 0) continue;
    EXPECT_GT(n, 50);
    return;
  }
}

BELGA_TEST_EVERY_INDEX(FailingDisk);

TEST_P(FailingDisk, EveryCallFromCreationToClose) {
  const Workload blank(GetParam(), true, Workload::small, random_());
  fail_every_call(blank,
                  {&Workload::open, &Workload::load, &Workload::close, &Workload::bulk_load,
                   &Workload::write, &Workload::look_up, &Workload::write, &Workload::compact,
                   &Workload::write, &Workload::close},
                  random_);
}

TEST_P(FailingDisk, EveryCallOfRecoveringAndUsingAWarmStore) {
  Workload warm(GetParam(), false, Workload::large, random_());
  warm.warm();
  warm.bulk_load();
  for (int i = 0; i < 10; ++i) warm.write();
  std::vector<Action> script;
  for (int i = 0; i < 5; ++i) script.insert(script.end(), {&Workload::look_up, &Workload::write});
  script.insert(script.end(), {&Workload::sync, &Workload::close});
  fail_every_call(warm, script, random_);
}

TEST_P(FailingDisk, NowAndThenThroughALongRun) {
  Workload workload(GetParam(), true, Workload::large, random_());
  workload.warm();
  Survivor survivor(workload, random_, [&](const DiskCall& call) {
    return random_() % (call.kind == DiskCall::Kind::read ? 600 : 100) == 0;
  });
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
  Survivor survivor(workload, random_, [](const DiskCall& call) {
    return call.kind == DiskCall::Kind::write && call.file == FileName::data;
  });
  for (int i = 0; i < 2000 && survivor.errors < 5; ++i) survivor.run(&Workload::write);
  ASSERT_EQ(survivor.errors, 5);
  for (int i = 0; i < 200; ++i) workload.look_up();
  workload.verify();
  survivor.finish();
}

// The reopened store sees a header that the disk may not have.
TEST_P(FailingDisk, AtAHeadersSyncAndThenAPowerCutInTheNextCheckpoint) {
  RecoveryCheck check(random_);
  for (int round = 0; round < 100; ++round) {
    Workload workload(GetParam(), true, Workload::small, random_());
    workload.open();
    workload.disk().decide = [left = 2 + round % 2](const DiskCall& call) mutable {
      return call.is_sync() && --left == 0 ? Outcome::failed : Outcome::done;
    };
    EXPECT_THAT([&] { workload.load(); }, fails_with(ErrorCode::io));
    EXPECT_THAT([&] { workload.close(); }, fails_with(ErrorCode::io));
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
  Db db = store::Access::open(disk->volume(), options());
  disk->spare_bytes = 200000;
  EXPECT_THAT([&] { db.put("long", std::string(1 << 20, 'v')); }, fails_with(ErrorCode::disk_full));
  EXPECT_EQ(disk->spare_bytes, 200000);
  EXPECT_THAT([&] { load_numbers(db, 10000); }, fails_with(ErrorCode::disk_full));
  EXPECT_EQ(disk->spare_bytes, 200000);
  db.put("short", "value");
  EXPECT_EQ(contents_of(db.scan()), (Contents{{"short", "value"}}));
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
