// The values of an expiring table begin with their deadline, and are compressed with it. A record
// has expired once the time has reached that.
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
// Its first bytes are enough.
Time deadline_in(std::string_view stored);
// That of a record in the tree, without reading a long value if its head tells.
Time deadline_of(const Pages& pages, const Item& record, const Unpacker* unpacker);

}  // namespace belga::store
