// Where commits enter the store: each goes into the log and the active write buffer, in the same
// order, and becomes visible once it is as durable as the store promises.
//
// Invariants:
//  1. Only the holder of the writer's lock appends.
//  2. The buffers hold no more than upkeep has granted, or has made room for beforehand.
//  3. A commit that throws is in no buffer, or else writing is banned and it never becomes visible.
//  4. At most one sync of the log is under way, so a failure cannot be reported to just one of two.
#pragma once

#include <condition_variable>

#include "store/buffer/write_buffer.hpp"
#include "store/file/data_file.hpp"
#include "store/file/log_file.hpp"

namespace belga::store {

class Intake {
 public:
  enum class Room { granted, made };

  Intake(LogFile& log, DataFile& file)
      : log_(log), versions_(file.pager().versions()), ban_(file.ban()) {}

  // Returns the commit's number, or nothing if it needs upkeep's help first.
  std::optional<Sequence> try_append(std::string_view batch, const BatchSize& size, Room room);
  // Returns once that commit is visible. Threads that wait at the same time share a sync.
  void await(Sequence sequence) {
    if (versions_.visible().load(std::memory_order_acquire) < sequence) sync_until(sequence);
  }

  // Any thread may ask for these.
  Sequence appended() const { return appended_; }
  std::size_t active_weight() const { return active_weight_; }
  std::size_t frozen_weight() const { return frozen_weight_; }
  std::size_t weight() const { return active_weight_ + frozen_weight_; }
  std::uint64_t log_bytes() const { return log_bytes_; }
  std::size_t grant() const { return grant_; }

  // The rest is upkeep's.

  void set_grant(std::size_t weight);
  void set_usual_weight(std::size_t weight) { usual_weight_ = weight; }  // It is for one buffer.
  // Withdraws the grant, and waits until all that was appended is visible.
  void close();
  // The same if the buffers are empty. Returns whether they are.
  bool close_if_empty();
  // Makes every commit durable. The intake must be closed, or the caller hold the writer's lock.
  void sync();
  // Runs `freeze`, which publishes a backlog with this new active buffer, while nobody appends.
  template <typename Freeze>
  void switch_to(WriteBuffer& active, const Freeze& freeze) {
    const std::lock_guard lock(mutex_);
    freeze();
    active_ = &active;
    frozen_weight_ = active_weight_.load();
    active_weight_ = 0;
  }
  void drop_frozen() { frozen_weight_ = 0; }
  // The backlog was replaced while the intake was closed.
  void adopt(const Backlog& backlog) noexcept;

  // Returns use(log), which runs while nobody appends.
  template <typename Use>
  auto with_log(const Use& use) {
    const std::lock_guard lock(mutex_);
    const Refresh refresh{*this};
    return use(log_);
  }
  // Within with_log: where the log's visible commits end.
  const storage::LogPosition& visible_end() const {
    return versions_.visible() == appended_ ? log_.end() : visible_end_;
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct Refresh {
    Intake& intake;
    ~Refresh() { intake.log_bytes_ = intake.log_.needed_bytes(); }
  };

  bool append_record(Lock& lock);
  void withdraw_record(Lock& lock);
  void sync_until(Sequence sequence);
  void wait_for_sync(Lock& lock);
  void sync_log();

  LogFile& log_;
  Versions& versions_;
  WriteBan& ban_;

  std::mutex mutex_;
  std::condition_variable sync_ended_;
  bool is_syncing_ = false;
  WriteBuffer* active_ = nullptr;
  storage::LogPosition visible_end_;  // It is kept only while some commit is not yet visible.
  std::atomic<Sequence> appended_ = 0;
  std::atomic<std::size_t> grant_ = 0;
  std::atomic<std::size_t> usual_weight_ = 0;
  std::atomic<std::size_t> active_weight_ = 0;
  std::atomic<std::size_t> frozen_weight_ = 0;
  std::atomic<std::uint64_t> log_bytes_ = 0;
};

}  // namespace belga::store
