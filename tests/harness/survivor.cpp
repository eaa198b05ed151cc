#include "harness/survivor.hpp"

namespace belga::test {

Survivor::Survivor(Workload& workload, std::mt19937_64& random, Faults wanted)
    : check(random), workload_(workload), random_(random), faults_(std::move(wanted)) {
  if (workload.options().background) return;
  workload.disk().decide = [this](const DiskCall& call) { return decide(call); };
}

Survivor::~Survivor() {
  if (!workload_.options().background) workload_.disk().decide = nullptr;
}

void Survivor::run(Action action) {
  if (!workload_.is_open() && !attempt(&Workload::open)) return;
  const bool has_succeeded = action == &Workload::open || attempt(action);
  if ((has_succeeded && !must_refuse_) || !workload_.is_open()) return;
  const bool was_armed = std::exchange(is_armed_, false);
  check_after_failure();
  is_armed_ = was_armed;
}

void Survivor::finish() {
  is_armed_ = false;
  workload_.disk().limit_growth(std::nullopt);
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
  Outcome outcome = Outcome::done;
  if (is_armed_ && faults_.disk && faults_.disk(call)) {
    outcome = Outcome::failed;
    events_.disk_failed = true;
  } else if (is_armed_ && call.changes_disk() && faults_.kill && faults_.kill()) {
    outcome = Outcome::killed;
    events_.was_killed = true;
  } else if (is_armed_ && call.kind == DiskCall::Kind::write && faults_.no_space_for_write &&
             faults_.no_space_for_write()) {
    outcome = Outcome::full;
    ++events_.writes_without_space;
  }
  if (outcome != Outcome::done) {
    ++faults;
    must_refuse_ = must_refuse_ || call.is_sync() || call.writes_header();
  }
  return outcome;
}

bool Survivor::attempt(Action action) {
  events_ = {};
  const std::size_t attempts_before = workload_.history().attempts();
  bool has_succeeded = false;
  bool is_undone = false;  // Unlike after a failed transfer, no crash may bring the write to light.
  try {
    const FailingMemory memory([this] {
      if (!is_armed_ || !faults_.memory || !faults_.memory()) return false;
      ++faults;
      return events_.memory_failed = true;
    });
    (workload_.*action)();
    has_succeeded = true;
  } catch (const Error& error) {
    is_undone = error.code() == ErrorCode::disk_full;
    refusals_for_space += is_undone ? 1 : 0;
    const bool may_be_full = events_.writes_without_space > 0 || workload_.disk().spare_bytes;
    // The second write without space may be the one that would take the first one's record back.
    const bool may_fail = events_.disk_failed || events_.was_killed || must_refuse_ ||
                          events_.writes_without_space > 1;
    EXPECT_TRUE(is_undone ? may_be_full : may_fail && error.code() == ErrorCode::io)
        << "in a " << workload_.activity() << ": " << error.what();
  } catch (const std::bad_alloc&) {
    is_undone = !must_refuse_;
    EXPECT_TRUE(events_.memory_failed);
    EXPECT_TRUE(faults_.no_space_for_write || events_.disk_failed || events_.was_killed ||
                action != &Workload::close || workload_.options().shared_writers)
        << "closing needed memory";
  }
  if (is_undone && !events_.disk_failed && !events_.was_killed)
    workload_.history().keep_attempts(attempts_before);
  if (events_.was_killed) {
    ++kills;
    workload_.kill();
  } else if (has_succeeded && must_refuse_ && !workload_.options().shared_writers) {
    // A call whose own work is done leaves it to the next write to report upkeep's failed sync.
    EXPECT_TRUE(workload_.is_open()) << "closing did not report a failed sync";
  }
  // The kernel tells each of them of a failed sync, and the simulated disk tells only one.
  if (must_refuse_ && !workload_.is_open()) workload_.drop_idle_writers();
  errors += has_succeeded ? 0 : 1;
  must_refuse_ = must_refuse_ && workload_.is_open();
  return has_succeeded && !events_.was_killed;
}

void Survivor::check_after_failure() {
  const Events failure = events_;
  if (workload_.options().shared_writers) workload_.settle_attempts();
  workload_.verify();
  if (errors % 4 == 0 || must_refuse_ || refusals_for_space > 0)
    check.run(CrashState::power_cut(workload_, random_));
  if (!failure.disk_failed) check.run(CrashState::kill(workload_));
  if (!must_refuse_) return;
  // A takeover that has failed leaves nothing behind that would have to refuse.
  if (workload_.options().shared_writers) {
    workload_.kill();
    workload_.drop_idle_writers();
    must_refuse_ = false;
    return;
  }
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
