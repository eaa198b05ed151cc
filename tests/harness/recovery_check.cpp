#include "harness/recovery_check.hpp"

namespace belga::test {
namespace {

void require_promise(bool kept, const std::string& otherwise) {
  if (!kept) throw std::runtime_error(otherwise);
}

// Also checks that lookups agree with the scan.
Digest recovered_digest(const Db& db) {
  std::uint64_t records = 0;
  for (const auto [key, value] : db.scan()) {
    if (++records % 256 == 0)
      require_promise(db.get(key) == value, "a lookup differs from the scan");
  }
  return digest_of_tables(db);
}

}  // namespace

CrashState CrashState::kill(const Workload& workload) {
  return {workload.disk().after_kill(),
          workload.options(),
          workload.was_created(),
          workload.history().after_kill(),
          workload.history().after_power_cut(),
          workload.activity(),
          workload.now()};
}

CrashState CrashState::power_cut(const Workload& workload, std::mt19937_64& random) {
  const std::vector<Digest> allowed = workload.history().after_power_cut();
  return {workload.disk().after_power_cut(random),
          workload.options(),
          workload.was_created(),
          allowed,
          allowed,
          workload.activity(),
          workload.now()};
}

void RecoveryCheck::run(const CrashState& state) {
  if (!problem_.empty()) return;
  std::string during = state.activity;
  try {
    std::vector<CrashState> later;
    const bool is_rare = state.activity == "creation";
    check(state, is_rare || random_() % 12 == 0 ? &later : nullptr);
    during += ", and again later";
    for (const CrashState& again : later) check(again, nullptr);
  } catch (const std::exception& error) {
    problem_ =
        "crash state " + std::to_string(states_) + ", during " + during + ": " + error.what();
  }
  state.disk->decide = nullptr;
}

Digest RecoveryCheck::read_only_digest(const CrashState& state) {
  bool changed = false;
  state.disk->decide = [&](const DiskCall& call) {
    changed = changed || call.changes_disk();
    return Outcome::done;
  };
  Options options = state.options;
  options.read_only = true;
  const Digest digest =
      recovered_digest(open_without_thread(state.disk->volume(), options, state.tuning()));
  state.disk->decide = nullptr;
  require_promise(!changed, "a read-only open changed the disk");
  return digest;
}

void RecoveryCheck::check(const CrashState& state, std::vector<CrashState>* later) {
  ++states_;
  ++by_activity_[state.activity];
  if (!state.disk->has(FileName::data)) return require_promise(!state.must_exist, "no store");
  const bool reads_first = random_() % 6 == 0;
  const Digest read_first = reads_first ? read_only_digest(state) : 0;

  CrashState cut = state;
  cut.activity = "recovery";
  cut.allowed = state.allowed_after_power_cut;
  const auto cut_power = [&] {
    later->push_back(cut);
    later->back().disk = state.disk->after_power_cut(random_);
  };
  std::optional<Db> db;
  // Declared after the store, so that its closing does not call into dead variables.
  const std::shared_ptr<void> stop_cutting(nullptr, [&](void*) { state.disk->decide = nullptr; });
  state.disk->decide = [&](const DiskCall& call) {
    if (later != nullptr && call.is_sync()) cut_power();
    return Outcome::done;
  };
  Options options = state.options;
  options.sync = true;
  if (random_() % 8 == 0) {
    options.memory_bytes = options.page_bytes * (random_() % 2 == 0 ? 16 : 200);
    options.shared_writers = false;
  }
  const std::size_t buffer_bytes = random_() % 4 == 0 ? 1000 + random_() % 30000 : 0;
  db = open_without_thread(state.disk->volume(), options, state.tuning(buffer_bytes));

  const Digest digest = recovered_digest(*db);
  require_promise(std::count(state.allowed.begin(), state.allowed.end(), digest) > 0,
                  "an acknowledged write is lost, or part of a batch shows");
  require_promise(!reads_first || read_first == digest, "a read-only open saw other records");
  for (const std::string& problem : inspect(*db).problems) require_promise(false, problem);
  if (later == nullptr) return;
  write_once_more(*db, digest, cut);
  cut_power();
}

// Through the log or through a checkpoint.
void RecoveryCheck::write_once_more(Db& db, Digest digest, CrashState& cut) {
  std::optional record = Record{"one more", "record"};
  const Digest with_record = digest + digest_of(record->key, record->value);
  cut.activity = "the write after recovery";
  cut.allowed = {digest, with_record};
  if (random_() % 2 == 0) {
    db.put(record->key, record->value);
  } else {
    db.bulk_load([&] { return std::exchange(record, std::nullopt); });
  }
  cut.must_exist = true;
  cut.allowed = {with_record};
}

}  // namespace belga::test
