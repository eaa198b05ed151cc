// Sharing by locks, which need no write permission and no file of their own, and which the kernel
// drops when their process dies.
//
// Everybody holds a shared flock on the data file. The first release's writer wants it exclusive,
// and so does ours while the store is still in format 1. All else is open-file-description locks:
//
//   data file, below 2^61    a reader's, on the byte that is its checkpoint's mark
//   data file, byte 2^62     the writer's, which shared writers share
//     + 2                    the shared writers' door
//     + 2^32 + a process id  a writer's, so that others can name it, and tell if it has died
//     + 2^60                 the queue of those who wait to open the store for writing
//     + 2^61                 the queue of shared writers, whose first has the turn
//   log, to its end          a writer's fence, on what is not yet committed
//   log, from 2^61           a shared writer's fence, on the first byte of a record that it syncs
//   log, from 2^62           a shared writer's, on what it has synced
#pragma once

#include <memory>

#include "storage/turn_locks.hpp"

namespace belga::storage {

class FileLocks final : public Sharing {
 public:
  // `name` is for messages. Fails with `locked`.
  void lock_data(std::shared_ptr<Descriptor> data, bool writable, const std::string& name);
  void use_log(const std::shared_ptr<Descriptor>& log);
  // From now on, a writable data file is locked as a shared writer's.
  Turns& share_writing() { return turns_.emplace(); }
  bool shares_writing() const { return turns_.has_value(); }

  bool is_possible() const override { return true; }
  void be_alone() override;
  void admit_readers() noexcept override;
  void line_up() override;
  bool for_each_held(const std::function<void(CheckpointMark)>& visit) noexcept override;
  void fence_whole_log() noexcept override;
  void move_log_fence(std::uint64_t logged) noexcept override;
  void hold(CheckpointMark mark) override;
  void release(CheckpointMark mark) noexcept override;
  bool has_writer() override;
  std::optional<std::uint64_t> log_fence(std::uint64_t first) override;
  bool has_record_fence(std::uint64_t first, std::uint64_t end) override;
  bool is_log_synced(std::uint64_t logged) override;

 private:
  short writers_type() const { return turns_ ? F_RDLCK : F_WRLCK; }
  std::optional<pid_t> writers_process() const;
  void await_dead_writer() const;
  void lock_for_writing();
  [[noreturn]] void throw_has_writer(bool is_shared) const;
  void lock_whole(bool exclusive, const char* otherwise);
  void lock_alone(const char* otherwise);
  std::optional<struct flock> lock_against(const Descriptor& file, short type, std::uint64_t first,
                                           std::uint64_t count) const;
  void fail_unless_unsupported() const;
  bool visit_held(std::uint64_t first, std::uint64_t end,
                  const std::function<void(CheckpointMark)>& visit) noexcept;

  std::shared_ptr<Descriptor> data_;
  std::shared_ptr<Descriptor> log_;
  std::string name_;
  bool must_stay_alone_ = false;
  std::optional<TurnLocks> turns_;
  std::shared_ptr<Descriptor> waiting_;  // An earlier open of the file, which has the place below.
  std::optional<std::uint64_t> place_;
};

}  // namespace belga::storage
