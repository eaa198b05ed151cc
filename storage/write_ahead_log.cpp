#include "storage/write_ahead_log.hpp"

#include <algorithm>
#include <optional>

#include "belga/error.hpp"
#include "storage/bytes.hpp"
#include "storage/checksum.hpp"

namespace belga::storage {
namespace {

constexpr std::size_t record_alignment = 8;
constexpr std::size_t log_block_bytes = std::size_t{256} << 10;
constexpr std::size_t small_record_bytes = 2048;

// As stored, before the payload.
struct RecordHeader {
  std::uint32_t header_check;  // Of the fields below, the salt and the record's offset.
  std::uint32_t payload_bytes;
  std::uint64_t payload_check;  // Seeded with the previous record's, so the order is checked too.
  std::uint64_t synced_end;     // How much of the log had been synced when this was written.

  std::uint32_t expected_check(std::uint64_t salt, std::uint64_t offset) const {
    return checksum(std::as_bytes(std::span(this, 1)).subspan(sizeof header_check), salt + offset);
  }
  std::uint64_t stored_bytes() const {
    return round_up<std::uint64_t>(sizeof(RecordHeader) + payload_bytes, record_alignment);
  }
};
static_assert(sizeof(RecordHeader) == 24);

// Reads the log in large blocks.
class LogWindow {
 public:
  explicit LogWindow(Device& device) : device_(device), size_(device.size()) {}

  // Nothing if the file ends first. The view lasts until the next call.
  std::optional<std::string_view> at(std::uint64_t offset, std::size_t bytes) {
    if (offset + bytes > size_) return std::nullopt;
    if (offset < start_ || offset + bytes > start_ + held_.size()) {
      start_ = offset;
      // The blocks grow, because a reader that is catching up may find little that is new.
      const std::size_t block_bytes =
          std::clamp<std::size_t>(2 * held_.size(), 4096, log_block_bytes);
      held_.resize(std::min<std::uint64_t>(std::max(bytes, block_bytes), size_ - offset));
      device_.read(offset, std::as_writable_bytes(std::span(held_)));
    }
    return std::string_view(held_).substr(offset - start_, bytes);
  }
  std::optional<RecordHeader> header_at(std::uint64_t offset) {
    const std::optional<std::string_view> bytes = at(offset, sizeof(RecordHeader));
    return bytes ? std::optional(load<RecordHeader>(bytes->data())) : std::nullopt;
  }

 private:
  Device& device_;
  std::uint64_t size_;
  std::uint64_t start_ = 0;
  std::string held_;
};

bool was_synced(LogWindow& log, std::uint64_t salt, std::uint64_t broken) {
  for (std::uint64_t offset = broken + record_alignment;; offset += record_alignment) {
    const std::optional<RecordHeader> header = log.header_at(offset);
    if (!header) return false;
    if (header->synced_end > broken && header->synced_end <= offset &&
        header->header_check == header->expected_check(salt, offset)) {
      return true;
    }
  }
}

}  // namespace

LogWriter::LogWriter(Device& device, std::uint64_t salt, std::uint64_t most_bytes, bool syncs_each)
    : device_(device), most_bytes_(most_bytes), syncs_each_(syncs_each) {
  restart(salt);
}

void LogWriter::restart(std::uint64_t salt) noexcept {
  salt_ = chain_ = salt;
  filled_end_ = file_bytes();
  end_ = synced_end_ = announced_end_ = 0;
}

void LogWriter::shrink_to(std::uint64_t bytes) {
  bytes = std::max(bytes, end_);
  if (file_bytes() > bytes) cut(bytes);
}

// The file may be shorter, since the last record's padding is not written.
void LogWriter::cut(std::uint64_t bytes) {
  if (bytes < device_.size()) device_.resize(bytes);
  filled_end_ = bytes;
  announced_end_ = 0;
}

bool LogWriter::fits_in(std::uint64_t bytes) const {
  return round_up<std::uint64_t>(bytes, record_alignment) >= end_;
}

void LogWriter::prepare(std::span<const std::string_view> parts) {
  if (buffer_.capacity() > 2 * log_block_bytes) std::string().swap(buffer_);
  buffer_.resize(sizeof(RecordHeader));
  // A long record is worth a second call more than a copy.
  const bool copied = parts.size() > 1 || parts[0].size() <= log_block_bytes;
  for (const std::string_view part : parts.first(copied ? parts.size() : 0)) buffer_ += part;
  rest_ = copied ? std::string_view() : parts[0];
  const std::string_view record =
      copied ? std::string_view(buffer_).substr(sizeof(RecordHeader)) : rest_;
  if (record.size() > max_record_bytes) {
    throw Error(ErrorCode::limit_exceeded, "a log record holds at most 1 GiB");
  }
  RecordHeader header{0, static_cast<std::uint32_t>(record.size()),
                      checksum(bytes_of(record), chain_), synced_end_};
  header.header_check = header.expected_check(salt_, end_);
  save<RecordHeader>(buffer_.data(), header);
  const std::uint64_t new_end = end_ + header.stored_bytes();
  if (new_end >= most_bytes_) return;
  if (syncs_each_ && new_end > filled_end_) fill_ahead(new_end);
  if (!syncs_each_ && new_end > announced_end_ && header.stored_bytes() < small_record_bytes)
    claim_ahead(new_end);
}

void LogWriter::append() {
  device_.write(end_, bytes_of(buffer_));
  if (!rest_.empty()) device_.write(end_ + buffer_.size(), bytes_of(rest_));
  const auto header = load<RecordHeader>(buffer_.data());
  end_ += header.stored_bytes();
  chain_ = header.payload_check;
}

void LogWriter::cut_failed_record() {
  cut(end_);
  has_unsynced_cut_ = true;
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

// As much as was written since the last sync, so that a program which writes little, or syncs
// often, goes on with plain writes.
void LogWriter::claim_ahead(std::uint64_t needed_bytes) {
  constexpr std::uint64_t least_bytes = 32 << 10;
  const std::uint64_t ahead = std::min(end_ - synced_end_, 2 * log_block_bytes);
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
  device_.expect_small_writes(end_, announced_end_ - end_, spare_bytes_);
}

void LogWriter::sync() {
  if (synced_end_ == end_ && !has_unsynced_cut_) return;
  device_.sync();
  has_unsynced_cut_ = false;
  synced_end_ = end_;
  announced_end_ = 0;
}

void read_log(Device& device, LogPosition& position,
              const std::function<void(std::string_view)>& use, std::uint64_t end,
              std::size_t joined_bytes) {
  LogWindow log(device);
  std::string joined;
  LogPosition next = position;
  const auto use_joined = [&] {
    if (!joined.empty()) use(joined);
    joined.clear();
    position = next;
  };
  while (next.offset < end) {
    const std::optional<RecordHeader> header = log.header_at(next.offset);
    if (!header || header->header_check != header->expected_check(next.salt, next.offset)) break;
    const auto payload = log.at(next.offset + sizeof(RecordHeader), header->payload_bytes);
    if (!payload || checksum(bytes_of(*payload), next.chain) != header->payload_check) break;
    if (joined.size() + payload->size() >= joined_bytes) use_joined();
    payload->size() < joined_bytes ? void(joined += *payload) : use(*payload);
    next.chain = header->payload_check;
    next.offset += header->stored_bytes();
  }
  use_joined();
}

void require_log_ends(Device& device, const LogPosition& position, const std::string& name) {
  LogWindow log(device);
  if (!was_synced(log, position.salt, position.offset)) return;
  throw Error(ErrorCode::corruption, name + " is damaged: the record at byte " +
                                         std::to_string(position.offset) +
                                         " was synced, but fails its checksum");
}

}  // namespace belga::storage
