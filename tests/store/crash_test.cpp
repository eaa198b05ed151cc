// Simulated power cuts and kills at every stage of a store's life.
#include "harness/recovery_check.hpp"

namespace belga::test {
namespace {

// Crashes copies of a workload's disk while it runs.
class Crasher {
 public:
  Crasher(Workload& workload, std::mt19937_64& random)
      : check(random), workload_(workload), random_(random) {
    workload.disk().decide = [this](const DiskCall& call) {
      if (call.changes_disk()) crash_before(call);
      return skip && skip(call) ? Outcome::skipped : Outcome::done;
    };
  }
  ~Crasher() { workload_.disk().decide = nullptr; }

  void run(void (Workload::*action)()) {
    (workload_.*action)();
    if (action != &Workload::step || random_() % 6 == 0) crash_at_rest();
    for (const CrashState& state : std::exchange(states_, {})) check.run(state);
  }

  // A life in stages, with these many steps between them.
  void run_stages(int steps) {
    for (const auto stage : {&Workload::bulk_load, &Workload::close, &Workload::compact}) {
      for (int step = 0; step < steps; ++step) run(&Workload::step);
      workload_.verify();
      run(stage);
      if (!workload_.is_open()) run(&Workload::open);
    }
  }

  void run_from_creation() {
    run(&Workload::open);
    run(&Workload::load);
    run_stages(8);
    run(&Workload::close);
  }

  RecoveryCheck check;
  std::function<bool(const DiskCall&)> skip;

 private:
  // The moment before a sync has the most unsynced writes, so it is never left out.
  void crash_before(const DiskCall& call) {
    const bool in_checkpoint = call.is_sync() && call.file == FileName::data;
    const unsigned one_in = in_checkpoint ? 1 : call.kind == DiskCall::Kind::write ? 40 : 2;
    if (random_() % one_in != 0) return;
    states_.push_back(CrashState::power_cut(workload_, random_));
    if (random_() % 3 == 0) states_.push_back(CrashState::kill(workload_));
    if (in_checkpoint && states_.back().activity == "commit")
      states_.back().activity = "checkpoint";
  }

  // Between calls the two headers are the same, so losing either must cost nothing.
  void crash_at_rest() {
    states_.push_back(CrashState::power_cut(workload_, random_));
    if (const SimulatedDisk& disk = *states_.back().disk; disk.has(FileName::data)) {
      const std::uint64_t offset = random_() % (store::header_copies * store::header_bytes);
      if (random_() % 2 == 0) disk.file(FileName::data).flip_bits(offset, std::byte{1});
    }
  }

  Workload& workload_;
  std::mt19937_64& random_;
  std::vector<CrashState> states_;
};

void crash_a_warm_store(Index index, bool sync, std::mt19937_64& random,
                        Workload::Shape shape = Workload::large) {
  Workload workload(index, sync, shape, random());
  workload.warm();
  Crasher crasher(workload, random);
  while (crasher.check.states() < rounds(1000) && !testing::Test::HasFailure()) {
    crasher.run_stages(rounds(300));
    ASSERT_EQ(crasher.check.problem(), "");
  }
  for (const char* activity : {"commit", "lookup", "bulk load", "compaction", "recovery"}) {
    EXPECT_GT(crasher.check.states_during(activity), 0) << activity;
  }
  workload.expect_index_adapted();
}

BELGA_TEST_EVERY_INDEX(Crash);

// With the next two tests, at least 4,000 states for each index.
TEST_P(Crash, AnywhereInASmallStoresLifeLosesNothing) {
  std::map<std::string, std::size_t> states = {{"creation", 0}, {"checkpoint", 0}, {"closing", 0}};
  const auto lacks_checkpoint = [&] { return thinning == 1 && states["checkpoint"] == 0; };
  for (std::size_t life = 0, total = 0;
       total < rounds(lacks_checkpoint() ? 20000 : 2000) && !HasFailure(); ++life) {
    Workload workload(GetParam(), life % 2 == 0, Workload::small, random_());
    Crasher crasher(workload, random_);
    crasher.run_from_creation();
    ASSERT_EQ(crasher.check.problem(), "");
    total += crasher.check.states();
    for (auto& [activity, count] : states) count += crasher.check.states_during(activity);
  }
  if (thinning > 1) states.erase("checkpoint");
  EXPECT_THAT(states, testing::Each(testing::Pair(testing::_, testing::Gt(0))));
}

TEST_P(Crash, OfAWarmStoreLosesNoAcknowledgedWrite) {
  crash_a_warm_store(GetParam(), true, random_);
}

TEST_P(Crash, WithoutSyncLosesOnlyTheNewestWholeBatches) {
  crash_a_warm_store(GetParam(), false, random_);
}

TEST(ColdCrash, AmongRunsAndFiltersLosesNoAcknowledgedWrite) {
  std::mt19937_64 random(seed());
  crash_a_warm_store(Index::adaptive, true, random, Workload::cold);
}

TEST_P(Crash, AfterAWriteToAFreshCopyOfTheFileLosesNothing) {
  Workload original(GetParam(), true, Workload::small, random_());
  original.warm();
  original.close();
  const FileImage& image = original.disk().file(FileName::data).visible();
  std::vector<std::byte> bytes(image.size());
  image.read(0, bytes);

  // As `cp` does it: with no sync.
  const SimulatedDisk::Handle disk = SimulatedDisk::blank();
  const std::unique_ptr<storage::Volume> volume = disk->volume();
  volume->create_data()->write(0, bytes);
  volume->publish_data();
  Db db = open_without_thread(disk->volume(), original.options());
  db.put("new", "record");
  const std::vector allowed = {original.history().digest() + digest_of("new", "record")};
  RecoveryCheck check(random_);
  for (int cut = 0; cut < 10; ++cut) {
    check.run({disk->after_power_cut(random_), original.options(), true, allowed, allowed, "copy"});
  }
  EXPECT_EQ(check.problem(), "");
}

// Tells the store's syncs apart by what they follow.
class SyncNamer {
 public:
  std::string_view name_of(const DiskCall& call) {
    const bool is_data = call.file == FileName::data;
    if (call.kind == DiskCall::Kind::sync_names) return is_data ? "StoreName" : "LogName";
    if (call.kind == DiskCall::Kind::sync) return is_data ? std::exchange(next_, "Pages") : "Log";
    if (call.kind == DiskCall::Kind::name && is_data) next_ = "NamedStore";
    if (call.writes_header()) next_ = ++headers_ % 2 == 1 ? "FirstHeader" : "SecondHeader";
    return "";
  }

 private:
  std::string_view next_ = "Pages";
  unsigned headers_ = 0;
};

class CrashWithoutOneSync : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Store, CrashWithoutOneSync,
                         testing::Values("Log", "LogName", "StoreName", "NamedStore", "Pages",
                                         "FirstHeader", "SecondHeader"),
                         [](const auto& each) { return each.param; });

// The crash tests can fail: the disk ignores one kind of sync, as if the code left it out.
TEST_P(CrashWithoutOneSync, IsCaught) {
  std::mt19937_64 random(seed());
  for (int life = 0; life < 20; ++life) {
    Workload workload(Index::btree, true, Workload::small, random());
    Crasher crasher(workload, random);
    crasher.skip = [namer = SyncNamer()](const DiskCall& call) mutable {
      return namer.name_of(call) == GetParam();
    };
    crasher.run_from_creation();
    if (!crasher.check.problem().empty()) return;
  }
  FAIL() << "no crash state showed that the sync is missing";
}

}  // namespace
}  // namespace belga::test
