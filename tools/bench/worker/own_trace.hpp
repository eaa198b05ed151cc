// A user's trace and data as bench-prepare leaves them for every peer: in one key space, and with
// each value spelled out.
#pragma once

#include <fstream>

#include "trace/spool.hpp"

namespace belga::bench {

inline constexpr const char* own_records_file = "records";
inline constexpr const char* own_requests_file = "requests";

// A record, or a request.
struct OwnStep {
  enum class Kind { get, put, erase, erase_range, scan, scan_back };

  Kind kind = Kind::put;
  std::string_view key;
  std::string_view value = {};  // Of a range, its end.
  std::uint64_t count = 0;      // A scan's records. For a write, 1 if the next is in its batch.
};

inline void write_step(std::ofstream& file, const OwnStep& step) {
  std::string bytes(1, static_cast<char>(step.kind));
  trace::append_sized(bytes, step.key);
  trace::append_sized(bytes, step.value);
  trace::append_varint(bytes, step.count);
  file << bytes;
}

inline OwnStep take_step(const char*& at) {
  return {static_cast<OwnStep::Kind>(*at++), trace::take_sized(at), trace::take_sized(at),
          trace::take_varint(at)};
}

}  // namespace belga::bench
