#pragma once

#include <memory>

#include "storage/byte_locks.hpp"
#include "storage/sharing.hpp"

namespace belga::storage {

// Turns by the locks that file_locks.hpp lists.
class TurnLocks final : public Turns {
 public:
  static constexpr std::uint64_t writer_byte = std::uint64_t{1} << 62;
  // These two ranges are in the log, and are counted in bytes logged.
  static constexpr std::uint64_t record_fences = std::uint64_t{1} << 61;
  static constexpr std::uint64_t synced_marks = std::uint64_t{1} << 62;

  // `name` is for messages.
  void use_data(std::shared_ptr<Descriptor> data, const std::string& name);
  void use_log(std::shared_ptr<Descriptor> log) { log_ = std::move(log); }

  void shut_door() override;
  void open_door() noexcept override;
  void leave() noexcept override;
  bool take_turn(Deadline deadline) override;
  void end_turn() noexcept override;
  void fence_record(std::uint64_t logged) override;
  void end_fence(std::uint64_t synced) noexcept override;

 private:
  [[noreturn]] void fail() const;

  std::shared_ptr<Descriptor> data_;
  std::shared_ptr<Descriptor> log_;
  std::string name_;
  std::uint64_t fence_ = 0;
};

}  // namespace belga::storage
