// The records of a write-ahead log.
//
// The log has no header. Its records form a chain that starts at a position which the caller keeps.
// Each follows the one before it in the file, unless that is a jump, whose payload is the u64
// offset of the next.
#pragma once

#include <cstdint>

#include "storage/bytes.hpp"
#include "storage/checksum.hpp"

namespace belga::storage {

struct LogPosition {
  std::uint64_t salt = 0;   // It tells this chain's records from whatever the file held before.
  std::uint64_t chain = 0;  // The checksum of the record before.
  std::uint64_t offset = 0;
  std::uint64_t logged = 0;  // The bytes of all records before. Unlike offsets, it never repeats.

  static LogPosition start(std::uint64_t salt, std::uint64_t logged = 0) {
    return {salt, salt, 0, logged};
  }
};

// As stored, before the payload.
struct LogRecordHeader {
  static constexpr std::size_t alignment = 8;
  static constexpr std::uint32_t jump_flag = 1U << 31;

  std::uint32_t header_check;   // Of the fields below, the salt and the record's offset.
  std::uint32_t length;         // Of the payload, with the flag.
  std::uint64_t payload_check;  // Seeded with the previous record's, so the order is checked too.
  std::uint64_t synced;         // How much had been logged and synced when this was written.

  static LogRecordHeader of(const LogPosition& at, std::string_view payload, std::uint64_t synced,
                            std::uint32_t flags = 0) {
    LogRecordHeader made{0, static_cast<std::uint32_t>(payload.size()) | flags,
                         checksum(bytes_of(payload), at.chain), synced};
    made.header_check = made.expected_check(at.salt, at.offset);
    return made;
  }

  bool is_jump() const { return length == (jump_flag | sizeof(std::uint64_t)); }
  std::uint32_t payload_bytes() const { return is_jump() ? sizeof(std::uint64_t) : length; }

  std::uint32_t expected_check(std::uint64_t salt, std::uint64_t offset) const {
    return checksum(std::as_bytes(std::span(this, 1)).subspan(sizeof header_check), salt + offset);
  }

  static constexpr std::uint64_t stored_bytes(std::uint64_t payload_bytes) {
    return round_up<std::uint64_t>(sizeof(LogRecordHeader) + payload_bytes, alignment);
  }

  // The position after this record, which lies at `at`.
  LogPosition after(const LogPosition& at, std::string_view payload) const {
    const std::uint64_t bytes = stored_bytes(payload.size());
    return {at.salt, payload_check,
            is_jump() ? load<std::uint64_t>(payload.data()) : at.offset + bytes, at.logged + bytes};
  }
};
static_assert(sizeof(LogRecordHeader) == 24);

// The log is read, and its space is claimed, in steps of up to this much.
inline constexpr std::size_t log_block_bytes = std::size_t{256} << 10;

}  // namespace belga::storage
