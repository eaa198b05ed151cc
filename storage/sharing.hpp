#pragma once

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
  virtual bool has_writer() { return false; }
  // The first fenced place from `first` on.
  virtual std::optional<std::uint64_t> log_fence(std::uint64_t /*first*/) { return {}; }
};

}  // namespace belga::storage
