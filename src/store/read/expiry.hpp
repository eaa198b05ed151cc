// The values of an expiring table begin with their deadline, and are compressed with it. A record
// has expired once the time has reached its deadline.
#pragma once

#include "store/read/compression.hpp"
#include "store/read/timekeeper.hpp"
#include "store/tree/overflow.hpp"

namespace belga::store {

inline constexpr std::size_t deadline_bytes = sizeof(Time);
static_assert(deadline_bytes <= least_head_bytes);

// Throws if the time to live is negative.
Time deadline_after(Time now, std::chrono::milliseconds time_to_live);
// Returns the value as it is stored, which lies in `room`.
std::string_view with_deadline(Time deadline, std::string_view value, std::string& room);
// The first bytes of a stored value are enough for this.
Time deadline_in(std::string_view stored);
// The deadline of a record in the tree. A long value is not read if its first bytes are at hand.
Time deadline_of(const Pages& pages, const Item& record, const Unpacker* unpacker);

}  // namespace belga::store
