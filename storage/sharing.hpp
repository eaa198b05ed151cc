#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

namespace belga::storage {

// How a reader names a checkpoint to the writer.
class CheckpointMark {
 public:
  static constexpr std::uint64_t of_first_checkpoint = std::uint64_t{1} << 32;
  static constexpr std::uint64_t count = std::uint64_t{1} << 61;

  CheckpointMark(std::uint64_t checkpoint, std::uint32_t file_pages)
      : number_((checkpoint << 32 | file_pages) % count) {}
  explicit CheckpointMark(std::uint64_t number) : number_(number) {}

  std::uint64_t number() const { return number_; }
  // All its pages lie below this.
  std::uint32_t file_pages() const { return static_cast<std::uint32_t>(number_); }
  // How many checkpoints lie between it and a later one.
  std::uint64_t checkpoints_before(CheckpointMark later) const {
    constexpr std::uint64_t numbers = count >> 32;
    const std::uint64_t distance = ((later.number_ >> 32) - (number_ >> 32)) % numbers;
    return distance < numbers / 2 ? distance : 0;
  }
  bool operator==(const CheckpointMark&) const = default;

 private:
  std::uint64_t number_;
};

// What a store's writer and its readers in other processes tell one another. As it stands, this is
// a store that nobody else can open.
class Sharing {
 public:
  virtual ~Sharing() = default;

  virtual bool is_possible() const { return false; }

  // The writer's. While it is alone, nobody else has the store open; it fails with `locked`.
  virtual void be_alone() {}
  virtual void admit_readers() noexcept {}
  // Follows an open that failed with `locked`. Whoever comes later is refused until one succeeds.
  virtual void line_up() {}
  // Returns false if there may be holds that it could not see.
  virtual bool for_each_held(const std::function<void(CheckpointMark)>& /*visit*/) noexcept {
    return true;
  }
  // Readers stop at a fence in the log, which is counted in bytes logged, and only moves forward.
  virtual void fence_whole_log() noexcept {}
  virtual void move_log_fence(std::uint64_t /*logged*/) noexcept {}

  // A reader's. A hold ends with its process at the latest.
  virtual void hold(CheckpointMark /*mark*/) {}
  virtual void release(CheckpointMark /*mark*/) noexcept {}
  virtual bool has_writer() { return false; }  // Other than this opener, and of either kind.
  // The first fenced place from `first` on.
  virtual std::optional<std::uint64_t> log_fence(std::uint64_t /*first*/) { return {}; }
  // Whether a shared writer has fenced a record that begins from `first` up to `end`.
  virtual bool has_record_fence(std::uint64_t /*first*/, std::uint64_t /*end*/) { return false; }
  // Whether a shared writer that is still there has synced the log that far.
  virtual bool is_log_synced(std::uint64_t /*logged*/) { return false; }
};

// What shared writers tell one another besides. All of it ends with its process at the latest.
class Turns {
 public:
  using Deadline = std::optional<std::chrono::steady_clock::time_point>;

  virtual ~Turns() = default;

  // While one of them has the door shut, no other comes or goes. Opening the data file shuts it.
  virtual void shut_door() = 0;
  virtual void open_door() noexcept = 0;
  // Stops being a writer, and opens the door.
  virtual void leave() noexcept = 0;

  // Those who have to wait get it in order of arrival. It returns false after the deadline.
  virtual bool take_turn(Deadline deadline) = 0;
  virtual void end_turn() noexcept = 0;

  // A fence tells readers that the record which begins here awaits its sync. It ends when the log
  // is synced so far or, with zero, will not be. Only setting it needs the turn.
  virtual void fence_record(std::uint64_t logged) = 0;
  virtual void end_fence(std::uint64_t synced) noexcept = 0;
};

}  // namespace belga::storage
