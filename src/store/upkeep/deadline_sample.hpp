#pragma once

#include "store/read/expiry.hpp"

namespace belga::store {

// The deadlines of the records in the tree, as one for every so many of their bytes. A record that
// was replaced stays in it, which can only make a pass come early.
class DeadlineSample {
 public:
  void add(Time deadline, std::uint64_t bytes) noexcept;
  // When enough will have expired to pay for reading all.
  Time worth_reaping_at() const { return count_ > 0 ? deadlines_[count_ / 10] : never; }
  // About how many bytes the expiring tables have.
  std::uint64_t table_bytes() const { return std::max(count_ * stride_, bytes_before_); }
  // A pass will add every record again.
  void start_over() noexcept;
  // Whether it has gained a deadline since this was last asked.
  bool take_news() { return std::exchange(has_news_, false); }

  void append_to(std::string& stored) const;
  // Removes a stored one from the front, and adds it. Returns false if it is malformed.
  bool add_stored(std::string_view& stored) noexcept;

 private:
  void halve() noexcept;

  std::array<Time, 128> deadlines_ = {};  // They are in order.
  std::size_t count_ = 0;
  std::uint64_t stride_ = 8 << 10;
  std::uint64_t bytes_since_last_ = 0;
  std::uint64_t bytes_before_ = 0;
  Time last_added_ = never;
  bool has_news_ = false;
};

}  // namespace belga::store
