// The size of a range of keys, from the links to its leaves as far as they tell.
#pragma once

#include "store/tree/tree.hpp"

namespace belga::store {

// Those of a gap, for one pass that should not displace other pages.
Items records_in(const Tree& tree, const Gap& gap, const Range& range, Arena& arena);

bool is_empty(const Tree& tree, Link root);

// Exact. It reads the leaves that the range cuts and those whose links do not know, and tells
// `on_counted` how many records each gap of the second kind has.
std::uint64_t count_records(const Tree& tree, Link root, const Range& range,
                            const std::function<void(const Gap&, std::size_t)>& on_counted);

// The bytes that the range takes in leaves and long values. It reads the leaves that the range
// cuts, and a sample of those with long values.
std::uint64_t estimate_bytes(const Tree& tree, Link root, const Range& range);

}  // namespace belga::store
