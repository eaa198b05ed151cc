// Sharing by locks, which need no write permission and no file of their own, and which the kernel
// drops when their process dies.
//
// Everybody holds a shared flock on the data file. The first release's writer wants it exclusive,
// and so does ours while the store is still in format 1. All else is open-file-description locks:
//
//   data file, byte 2^62    the writer's
//   data file, below 2^61   a reader's, on the byte that is its checkpoint's mark
//   log                     the writer's, on all that is not yet committed
#pragma once

#include <memory>

#include "storage/descriptor.hpp"
#include "storage/sharing.hpp"

namespace belga::storage {

class FileLocks final : public Sharing {
 public:
  // `name` is for messages. Fails with `locked`.
  void lock_data(std::shared_ptr<Descriptor> data, bool writable, const std::string& name);
  void use_log(std::shared_ptr<Descriptor> log) { log_ = std::move(log); }

  bool is_possible() const override { return true; }
  void be_alone() override;
  void admit_readers() noexcept override;
  bool for_each_held(const std::function<void(CheckpointMark)>& visit) noexcept override;
  void fence_whole_log() noexcept override;
  void move_log_fence(std::uint64_t logged) noexcept override;
  void hold(CheckpointMark mark) override;
  void release(CheckpointMark mark) noexcept override;
  bool has_writer() override;
  std::optional<std::uint64_t> log_fence(std::uint64_t first) override;

 private:
  void lock_whole(bool exclusive, const char* otherwise);
  void lock_alone(const char* otherwise);
  std::optional<struct flock> writers_lock(const Descriptor& file, std::uint64_t first,
                                           std::uint64_t count) const;
  void fail_unless_unsupported() const;
  bool visit_held(std::uint64_t first, std::uint64_t end,
                  const std::function<void(CheckpointMark)>& visit) noexcept;

  std::shared_ptr<Descriptor> data_;
  std::shared_ptr<Descriptor> log_;
  std::string name_;
  bool must_stay_alone_ = false;
};

}  // namespace belga::storage
