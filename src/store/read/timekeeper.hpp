// The time by which records expire, and the readers for whom it stands still.
#pragma once

#include <functional>

#include "store/file/versions.hpp"

namespace belga::store {

using Time = std::int64_t;  // Milliseconds since 1970.
inline constexpr Time never = INT64_MAX;

class Timekeeper {
 public:
  // A snapshot's or a transaction's time, from begin() until end().
  class Moment {
   public:
    explicit Moment(const Versions::Bookmark* of_snapshot = nullptr) : bookmark_(of_snapshot) {}
    Moment(const Moment&) = delete;
    Moment& operator=(const Moment&) = delete;

    Time time() const { return time_; }

   private:
    friend class Timekeeper;
    const Versions::Bookmark* bookmark_;
    Time time_ = 0;
    Moment* older_ = nullptr;
    Moment* newer_ = nullptr;
  };
  struct Snapshots {
    std::size_t count = 0;
    Time oldest_age = 0;
  };

  // Without a clock it uses the system's.
  explicit Timekeeper(std::function<Time()> clock) : clock_(std::move(clock)) {}

  Time now() const;
  void begin(Moment& moment) noexcept;
  void end(Moment& moment) noexcept;
  // No reader of the newest tree can see a record whose deadline is this or earlier.
  Time horizon() const;
  Snapshots snapshots() const;

 private:
  std::function<Time()> clock_;
  mutable std::mutex mutex_;
  Moment* newest_ = nullptr;
};

}  // namespace belga::store
