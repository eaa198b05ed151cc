#pragma once

#include <cstdint>
#include <string>

#include "belga/error.hpp"

namespace belga::trees {

// An offline tree holds its future in memory.
inline constexpr std::uint64_t max_future_searches = std::uint64_t{1} << 24;

inline void require_future_fits(const std::string& name, std::uint64_t searches) {
  if (searches <= max_future_searches) return;
  throw Error(ErrorCode::limit_exceeded, name + " is offline and takes at most " +
                                             std::to_string(max_future_searches) +
                                             " searches, not " + std::to_string(searches));
}

}  // namespace belga::trees
