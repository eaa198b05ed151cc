#include "storage/log_reader.hpp"

#include <algorithm>

#include "belga/error.hpp"

namespace belga::storage {

std::optional<std::string_view> LogReader::at(std::uint64_t offset, std::size_t bytes) {
  if (offset > file_bytes_ || bytes > file_bytes_ - offset) return std::nullopt;
  if (offset < block_start_ || offset + bytes > block_start_ + block_.size()) {
    // The blocks grow, because a reader that is catching up may find little that is new.
    const std::size_t usual = std::clamp<std::size_t>(2 * block_.size(), 4096, log_block_bytes);
    block_.resize(std::min<std::uint64_t>(std::max(bytes, usual), file_bytes_ - offset));
    block_start_ = offset;
    device_.read(offset, std::as_writable_bytes(std::span(block_)));
    ++blocks_read_;
  }
  return std::string_view(block_).substr(offset - block_start_, bytes);
}

std::optional<LogRecordHeader> LogReader::header_at(std::uint64_t offset) {
  const std::optional<std::string_view> bytes = at(offset, sizeof(LogRecordHeader));
  return bytes ? std::optional(load<LogRecordHeader>(bytes->data())) : std::nullopt;
}

std::optional<std::string_view> LogReader::next(std::uint64_t logged_end) {
  while (position_.logged < logged_end) {
    const std::uint64_t offset = position_.offset;
    const std::optional<LogRecordHeader> header = header_at(offset);
    if (!header || header->header_check != header->expected_check(position_.salt, offset)) break;
    const auto payload = at(offset + sizeof(LogRecordHeader), header->payload_bytes());
    if (!payload || checksum(bytes_of(*payload), position_.chain) != header->payload_check) break;
    position_ = header->after(position_, *payload);
    if (!header->is_jump()) return payload;
  }
  return std::nullopt;
}

// A log that began at the start of its file has never jumped back.
void LogReader::require_end(const LogPosition& start, const std::string& name) {
  std::uint64_t offset = start.offset == 0 ? position_.offset : 0;
  for (; const auto header = header_at(offset); offset += LogRecordHeader::alignment) {
    if (header->synced > position_.logged && header->synced - position_.logged <= file_bytes_ &&
        header->header_check == header->expected_check(position_.salt, offset)) {
      throw Error(ErrorCode::corruption, name + " is damaged: the record at byte " +
                                             std::to_string(position_.offset) +
                                             " was synced, but fails its checksum");
    }
  }
}

}  // namespace belga::storage
