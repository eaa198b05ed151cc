#include "store/file/versions.hpp"

namespace belga::store {

Version Versions::hold_snapshot() {
  const std::lock_guard lock(mutex_);
  ++snapshots_[generation_].users;
  return {root_.load(), generation_};
}

void Versions::drop_snapshot(Generation generation) {
  const std::lock_guard lock(mutex_);
  const auto held = snapshots_.find(generation);
  if (--held->second.users > 0) return;
  waiting_.insert(waiting_.begin(), held->second.pages.begin(), held->second.pages.end());
  snapshots_.erase(held);
}

void Versions::publish(Version version, bool records_changed, std::span<const Replaced> replaced) {
  const std::lock_guard lock(mutex_);
  if (records_changed) ++changes_;
  root_ = version.root;
  if (records_changed) ++changes_;
  generation_ = version.generation;
  for (const Replaced& each : replaced) waiting_.push_back({each, generation_, epoch_.load()});
}

// Readers count themselves in the phase of the epoch that they saw. Two steps find each phase
// empty once, so every reader from before them has gone.
void Versions::try_next_epoch() {
  const std::uint64_t next = epoch_.load() + 1;
  for (const Readers& readers : readers_) {
    if (readers.in_phase[next % 2].load() != 0) return;
  }
  epoch_ = next;
}

bool Versions::keep_for_snapshot(const Waiting& waiting) {
  const auto held = snapshots_.lower_bound(waiting.replaced.born);
  if (held == snapshots_.end() || held->first >= waiting.replaced_in) return false;
  held->second.pages.push_back(waiting);
  return true;
}

bool Versions::waits_for_readers() {
  const std::lock_guard lock(mutex_);
  return !waiting_.empty();
}

void Versions::reclaim(const std::function<void(Extent)>& release) {
  const std::lock_guard lock(mutex_);
  if (waiting_.empty()) return;
  try_next_epoch();
  try_next_epoch();
  while (!waiting_.empty() && waiting_.front().epoch + 2 <= epoch_.load()) {
    if (!keep_for_snapshot(waiting_.front())) release(waiting_.front().replaced.pages);
    waiting_.pop_front();
  }
}

}  // namespace belga::store
