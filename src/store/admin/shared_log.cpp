#include "store/admin/shared_log.hpp"

#include "storage/counting_device.hpp"
#include "storage/log.hpp"
#include "storage/log_reader.hpp"

namespace belga::store {

using storage::LogPosition;
using storage::LogRecordHeader;
using storage::Pairing;

bool SharedLog::reaches(const LogPosition& end) {
  if (!device_ || salt_ != end.salt) {
    device_.reset();
    if (volume_.pairing() == Pairing::data_removed) volume_.throw_removed();
    std::unique_ptr<storage::Device> file = volume_.open_log_to_append();
    if (!file) return false;
    device_ = std::make_unique<storage::CountingDevice>(std::move(file), 1, tally_);
    salt_ = end.salt;
    file_bytes_ = synced_ = 0;
  }
  const Pairing pairing = volume_.pairing();
  if (pairing == Pairing::data_removed) volume_.throw_removed();
  file_bytes_ = volume_.log_bytes_seen().value_or(file_bytes_);
  return pairing == Pairing::together &&
         volume_.log_bytes_seen().value_or(end.offset) >= end.offset;
}

// There is then room for a seal too, and a sync has no metadata to write.
void SharedLog::make_room(std::uint64_t bytes) {
  bytes += sizeof(LogRecordHeader);
  if (bytes <= file_bytes_ || bytes <= (file_bytes_ = device_->size())) return;
  const std::uint64_t ahead = std::clamp<std::uint64_t>(bytes, 4096, storage::log_block_bytes);
  const std::string zeros(bytes + ahead - file_bytes_, 0);
  device_->write(file_bytes_, storage::bytes_of(zeros));
  file_bytes_ += zeros.size();
}

bool SharedLog::has_record_at(const LogPosition& position) const try {
  return storage::LogReader(*device_, position).next().has_value();
} catch (const std::exception& error) {
  throw Error(ErrorCode::io, error.what());
}

// A write that failed may still have left the record whole, and readers may have taken it.
LogPosition SharedLog::write(const LogPosition& end, std::string_view payload,
                             std::uint64_t synced) {
  const LogRecordHeader header = LogRecordHeader::of(end, payload, synced);
  record_.assign(reinterpret_cast<const char*>(&header), sizeof header).append(payload);
  try {
    device_->write(end.offset, storage::bytes_of(record_));
  } catch (const std::exception&) {
    if (!has_record_at(end)) throw;
  }
  if (record_.size() > storage::log_block_bytes) std::string().swap(record_);
  return header.after(end, payload);
}

void SharedLog::begin(const LogPosition& start) {
  make_room(start.offset + LogRecordHeader::stored_bytes(0));
  write(start, {}, 0);
}

void SharedLog::seal(const LogPosition& end) {
  if (device_ && salt_ == end.salt) write(end, {}, synced_);
}

bool SharedLog::append(const LogPosition& end, std::string_view batch, bool syncs) {
  if (full_disk_in([&] { make_room(end.offset + LogRecordHeader::stored_bytes(batch.size())); }))
    return false;
  if (!syncs) {
    write(end, batch, synced_);
    return true;
  }
  turns_.fence_record(end.logged);
  std::optional<LogPosition> after;
  try {
    after = write(end, batch, synced_);
    sync();
  } catch (...) {
    // The disk may lack this record for good, so no other may be built on it.
    try {
      if (after) seal(*after);
    } catch (const std::exception& error) {
      storage::log(LogLevel::info, {error.what()});
    }
    turns_.end_fence(0);
    throw;
  }
  synced_ = after->logged;
  turns_.end_fence(synced_);
  return true;
}

void SharedLog::sync() {
  if (device_) ban_.guard([this] { device_->sync(); });
}

}  // namespace belga::store
