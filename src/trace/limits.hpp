#pragma once

#include <cstddef>
#include <cstdint>

#include "belga/db.hpp"

namespace belga::trace {

inline constexpr std::size_t max_trace_line_bytes = std::size_t{1} << 20;
// Room for the largest record of a store with every byte escaped, so that any dump loads.
inline constexpr std::size_t max_record_line_bytes = 4 * (max_key_bytes + max_value_bytes) + 1;
inline constexpr std::size_t max_json_depth = 512;
// The requests that one line may stand for.
inline constexpr std::uint64_t max_run_length = std::uint64_t{1} << 20;
inline constexpr std::uint64_t max_distinct_keys = (std::uint64_t{1} << 31) - 1;
inline constexpr std::uint64_t max_ycsb_operations = std::uint64_t{1} << 32;

}  // namespace belga::trace
