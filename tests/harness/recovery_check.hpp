#pragma once

#include "harness/workload.hpp"

namespace belga::test {

// A disk as a crash left it, and the sets of records that it may hold.
struct CrashState {
  static CrashState power_cut(const Workload& workload, std::mt19937_64& random);
  static CrashState kill(const Workload& workload);

  SimulatedDisk::Handle disk;
  Options options;
  bool must_exist;
  std::vector<Digest> allowed;
  std::vector<Digest> allowed_after_power_cut;  // More than `allowed` after a kill.
  std::string activity;
  store::Time now = 0;

  store::Tuning tuning(std::size_t buffer_bytes = 0) const {
    return {.buffer_bytes = buffer_bytes, .clock = [time = now] { return time; }};
  }
};

// Opens crash states, sometimes read-only first, and sometimes cutting the power again during
// recovery or after one more write.
class RecoveryCheck {
 public:
  explicit RecoveryCheck(std::mt19937_64& random) : random_(random) {}

  void run(const CrashState& state);

  // The first broken promise, or empty.
  const std::string& problem() const { return problem_; }
  std::size_t states() const { return states_; }
  std::size_t states_during(const std::string& activity) { return by_activity_[activity]; }

 private:
  void check(const CrashState& state, std::vector<CrashState>* later);
  Digest read_only_digest(const CrashState& state);
  void write_once_more(Db& db, Digest digest, CrashState& cut);

  std::mt19937_64& random_;
  std::string problem_;
  std::size_t states_ = 0;
  std::map<std::string, std::size_t> by_activity_;
};

}  // namespace belga::test
