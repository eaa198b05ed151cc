#include "storage/log_writer.hpp"

#include "belga/error.hpp"
#include "storage/invariant.hpp"

namespace belga::storage {

LogWriter::LogWriter(Device& device, const LogPosition& start, std::uint64_t most_bytes,
                     bool syncs_each)
    : device_(device),
      most_bytes_(most_bytes),
      syncs_each_(syncs_each),
      end_(start),
      space_(start),
      synced_(start.logged) {}

void LogWriter::restart(const LogPosition& start) noexcept {
  filled_end_ = file_bytes();
  end_ = start;
  space_ = LogSpace(start);
  synced_ = start.logged;
  announced_end_ = 0;
}

void LogWriter::release_before(const LogPosition& position) noexcept {
  filled_end_ = file_bytes();
  space_.release_before(position);
}

void LogWriter::shrink_to(std::uint64_t bytes) {
  bytes = std::max(bytes, space_.end());
  if (file_bytes() > bytes) cut(bytes);
}

// The file may be shorter, since the last record's padding is not written.
void LogWriter::cut(std::uint64_t bytes) {
  if (bytes < device_.size()) device_.resize(bytes);
  filled_end_ = bytes;
  announced_end_ = 0;
}

bool LogWriter::fits_in(std::uint64_t bytes) const {
  return round_up<std::uint64_t>(bytes, LogRecordHeader::alignment) >= space_.end();
}

bool LogWriter::has_room_for(std::size_t payload_bytes) const {
  const std::uint64_t bytes = LogRecordHeader::stored_bytes(payload_bytes);
  return space_.place_for(bytes) + bytes + LogSpace::jump_bytes <= most_bytes_;
}

// Stores the header of a record at `at`, and returns the position after that record.
LogPosition LogWriter::frame(const LogPosition& at, std::string_view payload, std::uint32_t flags,
                             char* header) const {
  const LogRecordHeader made = LogRecordHeader::of(at, payload, synced_, flags);
  save<LogRecordHeader>(header, made);
  return made.after(at, payload);
}

void LogWriter::prepare(std::string_view payload) {
  BELGA_ASSERT(payload.size() < LogRecordHeader::jump_flag);
  // A long record is worth a second call more than a copy.
  const bool is_copied = payload.size() <= log_block_bytes;
  buffer_.resize(sizeof(LogRecordHeader));
  if (is_copied) buffer_ += payload;
  rest_ = is_copied ? std::string_view() : payload;

  const std::uint64_t bytes = LogRecordHeader::stored_bytes(payload.size());
  const std::uint64_t offset = space_.place_for(bytes);
  record_start_ = end_;
  if (offset != end_.offset) {
    char* const target = jump_.data() + sizeof(LogRecordHeader);
    save<std::uint64_t>(target, offset);
    record_start_ = frame(end_, {target, sizeof offset}, LogRecordHeader::jump_flag, jump_.data());
    announced_end_ = 0;
  }
  record_end_ = frame(record_start_, payload, 0, buffer_.data());

  constexpr std::size_t small_record_bytes = 2048;  // A longer one gains nothing from a mapping.
  const std::uint64_t end = offset + bytes;
  if (end >= most_bytes_) return;
  if (syncs_each_ && end > file_bytes()) fill_ahead(end);
  if (!syncs_each_ && end > announced_end_ && bytes < small_record_bytes) claim_ahead(offset, end);
}

void LogWriter::advance_to(const LogPosition& next) {
  space_.add(next.logged - end_.logged, next);
  end_ = next;
}

void LogWriter::append() {
  if (record_start_.logged != end_.logged) {
    device_.write(end_.offset, std::as_bytes(std::span(jump_)));
    advance_to(record_start_);
  }
  device_.write(end_.offset, bytes_of(buffer_));
  if (!rest_.empty()) device_.write(end_.offset + buffer_.size(), bytes_of(rest_));
  advance_to(record_end_);
}

void LogWriter::spoil_failed_record() {
  has_spoiled_record_ = true;
  if (space_.has_nothing_after(end_.offset)) return cut(end_.offset);
  constexpr std::array<std::byte, sizeof(LogRecordHeader)> zeros = {};
  device_.write(end_.offset, zeros);
}

void LogWriter::fill_ahead(std::uint64_t needed_bytes) {
  constexpr std::uint64_t least_bytes = 4096;
  const std::string zeros(
      std::min(std::clamp<std::uint64_t>(needed_bytes, least_bytes, log_block_bytes),
               most_bytes_ - needed_bytes),
      0);
  filled_end_ = needed_bytes + zeros.size();
  try {
    device_.write(needed_bytes, bytes_of(zeros));
  } catch (const Error& error) {
    // The record itself may still fit.
    if (error.code() != ErrorCode::disk_full) throw;
  }
}

// It claims as much as was written since the last sync, so that a program which writes little, or
// syncs often, goes on with plain writes.
void LogWriter::claim_ahead(std::uint64_t offset, std::uint64_t needed_bytes) {
  constexpr std::uint64_t least_bytes = 32 << 10;
  const std::uint64_t ahead = std::min(end_.logged - synced_, 2 * log_block_bytes);
  if (ahead < least_bytes) return;
  announced_end_ = std::min(needed_bytes + ahead, most_bytes_);
  try {
    if (announced_end_ > device_.size()) device_.resize(announced_end_);
  } catch (const Error& error) {
    // The record itself may still fit.
    if (error.code() != ErrorCode::disk_full) throw;
    return;
  }
  filled_end_ = std::max(filled_end_, announced_end_);
  device_.expect_small_writes(offset, announced_end_ - offset, spare_bytes_);
}

void LogWriter::mark_synced(const LogPosition& end) noexcept {
  has_spoiled_record_ = false;
  synced_ = end.logged;
  announced_end_ = 0;
}

}  // namespace belga::storage
