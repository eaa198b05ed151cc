// The size of a range of keys, from the links to its leaves as far as they tell.
#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

// Exact. It reads the leaves that the range cuts and those whose links do not know, and tells
// `on_settled` how many records each gap of the second kind has.
std::uint64_t count_records(const Pages& pages, const Directory& directory, Link root,
                            const Range& range,
                            const std::function<void(const Gap&, std::size_t)>& on_settled);

// The bytes that the range takes in leaves and long values. It reads the leaves that the range
// cuts, and a sample of those with long values.
std::uint64_t estimate_bytes(const Pages& pages, const Directory& directory, Link root,
                             const Range& range);

}  // namespace belga::store
