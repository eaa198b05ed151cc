#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

// Copies all that the key's gap has from page `limit` on to free pages: its leaf, its overflow
// pages and the pages above it. No record changes. Returns where the next gap begins, or an empty
// key.
std::string move_gap_below(Draft& draft, const Directory& directory, std::string_view key,
                           std::uint32_t limit);

}  // namespace belga::store
