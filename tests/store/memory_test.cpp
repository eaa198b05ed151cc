// Memory that runs out, for a moment or for good, at each allocation of each kind of call.
#include "harness/survivor.hpp"
#include "real_files.hpp"

namespace belga::test {
namespace {

std::function<bool()> shortage_at(std::size_t n, bool lasting) {
  return [n, lasting, count = std::size_t{0}]() mutable {
    return lasting ? count++ >= n : count++ == n;
  };
}

void fail_every_allocation(const Workload& start, const std::vector<Action>& script,
                           std::mt19937_64& random) {
  for (const bool lasting : {false, true}) {
    const auto faults_at = [&](std::size_t n) { return Faults{{}, shortage_at(n, lasting)}; };
    EXPECT_GT(fail_for_every_n(start, script, random, faults_at), 50);
  }
}

// Calls after(failed) after each attempt, up to the first that met no shortage.
void for_every_shortage(const std::function<void()>& call, const std::function<void(bool)>& after) {
  for (const bool lasting : {false, true}) {
    bool was_short = true;
    for (std::size_t n = 0; was_short && !testing::Test::HasFailure(); n += thinning) {
      SCOPED_TRACE("allocation " + std::to_string(n));
      bool failed = was_short = false;
      try {
        const FailingMemory memory(
            [&, fails = shortage_at(n, lasting)] { return fails() && (was_short = true); });
        in_library(call);
      } catch (const std::bad_alloc&) {
        failed = true;
      }
      after(failed);
    }
  }
}

BELGA_TEST_EVERY_INDEX(OutOfMemory);

TEST_P(OutOfMemory, InEveryBulkCallFromCreationToClose) {
  const Workload blank(GetParam(), true, {150, 16}, random_());
  fail_every_allocation(
      blank,
      {&Workload::open, &Workload::load, &Workload::swap_snapshot, &Workload::write,
       &Workload::bulk_load, &Workload::write, &Workload::transact, &Workload::compact,
       &Workload::swap_snapshot, &Workload::backup, &Workload::write, &Workload::close},
      random_);
}

TEST_P(OutOfMemory, InEveryCallOfRecoveringAndUsingAWarmStore) {
  Workload warm(GetParam(), false, {1500, 24}, random_());
  warm.warm();
  warm.checkpoint();
  for (int i = 0; i < 3; ++i) warm.write();
  fail_every_allocation(
      warm,
      {&Workload::look_up, &Workload::write, &Workload::multi_get, &Workload::scan,
       &Workload::erase_range, &Workload::transact, &Workload::count, &Workload::sync,
       &Workload::write, &Workload::checkpoint, &Workload::close},
      random_);
}

TEST_P(OutOfMemory, NowAndThenThroughALongRun) {
  Workload workload(GetParam(), true, Workload::large, random_());
  workload.warm();
  Survivor survivor(workload, random_, {{}, [&] { return random_() % 300 == 0; }});
  for (std::size_t step = 0; step < rounds(3000) && !HasFailure(); ++step) {
    survivor.run(&Workload::step);
  }
  survivor.finish();
  EXPECT_GT(survivor.errors, rounds(30));
  workload.expect_index_adapted();
}

// Upkeep applies such a put, and learns from it, after it has been acknowledged.
TEST_P(OutOfMemory, ASinglePutThatThrowsHasNotHappened) {
  Db db = memory_store(GetParam(), 128 << 10);
  load_numbers(db, 20000);
  for (std::uint64_t n = 1; n < rounds(3000) && !HasFailure(); ++n) {
    const std::string key = number_key(random_() % 200 * 97);
    const std::string value = number_value(n + 20000);
    const std::optional<std::string> before = db.get(key);
    for_every_shortage([&] { db.put(key, value); },
                       [&](bool failed) {
                         ASSERT_EQ(db.get(key), failed ? before : value);
                         db.put(key, before.value());
                       });
  }
}

TEST_P(OutOfMemory, ACursorGoesOnFromWhereItFailed) {
  Db db(path(), options(512 << 10));
  load_numbers(db, 10000);
  const FailingMemory memory([&] { return random_() % 3 == 0; });
  for (const bool forward : {true, false}) {
    Cursor cursor = db.scan();
    if (!forward) cursor.seek_last();
    for (std::uint64_t n = 0; n < 10000; ++n) {
      ASSERT_EQ(cursor.key(), number_key(forward ? n : 9999 - n));
      try {
        in_library([&] { forward ? cursor.next() : cursor.previous(); });
      } catch (const std::bad_alloc&) {
        forward ? cursor.next() : cursor.previous();
      }
    }
  }
}

TEST_P(OutOfMemory, CreationAndBackupLeaveNoFileBehind) {
  const std::filesystem::path file = path();
  const Options chosen = options();
  for_every_shortage([&] { Db(file, chosen); },
                     [&](bool failed) {
                       EXPECT_EQ(names_in(directory_).size(), failed ? 0 : 1);
                       std::filesystem::remove(file);
                     });
  Db db = memory_store(GetParam(), 256 << 10);
  load_numbers(db, 200);
  for_every_shortage([&] { db.backup(file); },
                     [&](bool failed) {
                       EXPECT_EQ(names_in(directory_).size(), failed ? 0 : 1);
                       std::filesystem::remove(file);
                     });
}

TEST_P(OutOfMemory, ARecoveryThatEvictsChangesNoByte) {
  const TempDir live;
  Db writer(live / "store", options(8 << 20));
  load_numbers(writer, 3000);
  for (std::uint64_t n = 0; n < 3000; n += 120) writer.put(number_key(n), number_value(0));
  copy_with_log(live / "store", path());
  const Contents before = files_in(directory_);
  const std::filesystem::path file = path();
  const Options tiny = options(64 << 10);
  std::optional<Db> db;
  for_every_shortage([&] { db.emplace(file, tiny); },
                     [&](bool failed) {
                       EXPECT_TRUE(!failed || files_in(directory_) == before);
                       if (failed) return;
                       EXPECT_EQ(digest_of(db->scan()), digest_of(writer.scan()));
                       db.reset();
                       for (const auto& [name, bytes] : before)
                         write_file(directory_ / name, bytes);
                     });
}

}  // namespace
}  // namespace belga::test
