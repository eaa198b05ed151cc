// The heat of a lifted record or filter is a time: its last use, plus a reward for each repeated
// one. The coldest is the first to go. Time is counted in ticks, each a fixed fraction of the
// lifted records in use, and a twig stores it in a byte per record, relative to its base time.
#pragma once

#include <algorithm>
#include <cstdint>

namespace belga::store::heat {

// In so many ticks, as many records are used as the twigs can hold. The rest is in ticks.
inline constexpr unsigned ticks_per_capacity = 16;
// The heat of a record that was used at its twig's base time. A byte then reaches nine turns of
// the twigs' contents into the past, and has room for the rewards and some time ahead.
inline constexpr int at_base = 144;
// Each repeated use keeps a record for one more turn, up to three. These move the row "zipf".
inline constexpr int reward = 16;
inline constexpr int most_reward = 48;

// A twig holds few large records, and each that is never used again wastes much of it. So one that
// has not been missed lately counts as eight turns old. This moves "zipf" with values of 1,000
// bytes.
inline constexpr int on_trial = at_base - 8 * ticks_per_capacity;

// The longer dirty records stay, the more go down together. This moves the row "zipf, 50% puts".
inline constexpr int dirty_bonus = 32;

// The order in which they leave a twig.
constexpr int rank(int heat, bool is_dirty) { return heat + (is_dirty ? dirty_bonus : 0); }

// May be more than a byte holds, when the twig's base time is long past.
constexpr int after_use(int heat, std::int32_t ticks_since_base) {
  const int now = at_base + std::clamp(ticks_since_base, 0, UINT8_MAX);
  return std::min(std::max(heat, now) + reward, now + most_reward);
}

}  // namespace belga::store::heat
