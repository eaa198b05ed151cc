#pragma once

#include <algorithm>
#include <array>

#include "storage/invariant.hpp"
#include "storage/log_record.hpp"

namespace belga::storage {

// The parts of a log's file that hold records which are still needed, and where the next one goes.
//
// The log returns to the start of the file as soon as that is free, and jumps over the needed
// records if it meets them again. So the file is about as long as the most that was needed at once.
class LogSpace {
 public:
  static constexpr std::uint64_t jump_bytes = LogRecordHeader::stored_bytes(sizeof(std::uint64_t));

  explicit LogSpace(const LogPosition& start)
      : parts_{{{start.offset, start.offset, start.logged}}} {}

  std::uint64_t first_logged() const { return parts_[0].logged; }
  std::uint64_t end() const { return std::ranges::max(used(), {}, &Part::end).end; }
  bool has_nothing_after(std::uint64_t offset) const { return end() <= offset; }

  // The offset for a record of this size. There is always room for a jump after it.
  std::uint64_t place_for(std::uint64_t bytes) const {
    const std::uint64_t here = parts_[count_ - 1].end;
    const std::uint64_t needed = bytes + jump_bytes;
    const std::uint64_t lowest = std::ranges::min(used(), {}, &Part::begin).begin;
    if (count_ + 2 <= parts_.size() && lowest >= 2 * needed) return 0;
    const bool is_blocked = std::ranges::any_of(
        used(), [&](const Part& each) { return each.begin > here && each.begin < here + needed; });
    return is_blocked ? end() : here;
  }

  // A record now ends the log, and `next` comes after it.
  void add(std::uint64_t bytes, const LogPosition& next) {
    if ((parts_[count_ - 1].end += bytes) == next.offset) return;
    BELGA_ASSERT(count_ < parts_.size());
    parts_[count_++] = {next.offset, next.offset, next.logged};
  }

  void release_before(const LogPosition& position) {
    while (count_ > 1 && parts_[1].logged <= position.logged) {
      std::shift_left(parts_.begin(), parts_.end(), 1);
      --count_;
    }
    BELGA_ASSERT(position.offset - parts_[0].begin == position.logged - parts_[0].logged);
    parts_[0] = {position.offset, parts_[0].end, position.logged};
  }

 private:
  struct Part {
    std::uint64_t begin;
    std::uint64_t end;
    std::uint64_t logged;  // At its beginning.
  };

  std::span<const Part> used() const { return std::span(parts_).first(count_); }

  std::array<Part, 4> parts_;  // The oldest comes first.
  std::size_t count_ = 1;
};

}  // namespace belga::storage
