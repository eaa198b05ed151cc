#include "harness/survivor.hpp"

namespace belga::test {

Survivor::Survivor(Workload& workload, std::mt19937_64& random, Faults wanted)
    : check(random), workload_(workload), random_(random), faults_(std::move(wanted)) {
  workload.disk().decide = [this](const DiskCall& call) { return decide(call); };
}

void Survivor::run(Action action) {
  if (!workload_.is_open() && !attempt(&Workload::open)) return;
  if (action == &Workload::open || attempt(action) || !workload_.is_open()) return;
  const bool was_armed = std::exchange(is_armed_, false);
  check_after_failure();
  is_armed_ = was_armed;
}

void Survivor::finish() {
  is_armed_ = false;
  if (workload_.is_open()) {
    workload_.expect_no_frame_held();
    attempt(&Workload::close);
  }
  workload_.open();
  workload_.write();
  workload_.verify();
  EXPECT_EQ(check.problem(), "");
}

Outcome Survivor::decide(const DiskCall& call) {
  if (!is_armed_ || !faults_.disk || !faults_.disk(call)) return Outcome::done;
  ++faults;
  disk_failed_ = true;
  must_refuse_ = must_refuse_ || call.is_sync() || call.writes_header();
  return Outcome::failed;
}

bool Survivor::attempt(Action action) {
  disk_failed_ = memory_failed_ = false;
  const std::size_t attempts_before = workload_.history().attempts();
  const FailingMemory memory([this] {
    if (!is_armed_ || !faults_.memory || !faults_.memory()) return false;
    ++faults;
    return memory_failed_ = true;
  });
  try {
    (workload_.*action)();
    EXPECT_FALSE(must_refuse_) << "a failed sync was not reported, in a " << workload_.activity();
    return true;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::io) << error.what();
  } catch (const std::bad_alloc&) {
    EXPECT_TRUE(memory_failed_);
    EXPECT_TRUE(disk_failed_ || action != &Workload::close) << "closing needed memory";
    // Unlike after a failed transfer, no crash may bring the write to light.
    if (!disk_failed_) workload_.history().keep_attempts(attempts_before);
  }
  ++errors;
  must_refuse_ = must_refuse_ && workload_.is_open();
  return false;
}

void Survivor::check_after_failure() {
  workload_.verify();
  if (errors % 4 == 0 || must_refuse_) check.run(CrashState::power_cut(workload_, random_));
  if (!disk_failed_) check.run(CrashState::kill(workload_));
  if (!must_refuse_) return;
  Db& db = workload_.db();
  const auto is_refused = fails_with(ErrorCode::io, "refused until the store is reopened");
  EXPECT_THAT([&] { db.put("k", "v"); }, is_refused);
  EXPECT_THAT([&] { db.sync(); }, is_refused);
  EXPECT_THAT([&] { db.compact(); }, is_refused);
  workload_.look_up();
  EXPECT_FALSE(attempt(&Workload::close));
}

std::size_t fail_for_every_n(const Workload& start, const std::vector<Action>& script,
                             std::mt19937_64& random,
                             const std::function<Faults(std::size_t)>& faults_at) {
  std::size_t n = 0;
  for (; !testing::Test::HasFailure(); n += 1 + random() % (2 * thinning - 1)) {
    SCOPED_TRACE("failing number " + std::to_string(n));
    Workload workload = start.fork();
    Survivor survivor(workload, random, faults_at(n));
    for (const Action action : script) survivor.run(action);
    survivor.finish();
    if (survivor.faults == 0) break;
  }
  return n;
}

}  // namespace belga::test
