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

// The file then has room for a seal too, and a sync has no metadata to write.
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

// The kernel reports a failed sync to all who had the file open by then. One who came later must
// not build on pages that it gave up on, and so makes them dirty again.
void SharedLog::write_again_if_fenced(const LogPosition& end) {
  if (!volume_.sharing().has_record_fence(0, UINT64_MAX)) return;
  std::string block;
  for (std::uint64_t at = 0; at < end.offset; at += block.size()) {
    block.resize(std::min<std::uint64_t>(end.offset - at, storage::log_block_bytes));
    device_->read(at, std::as_writable_bytes(std::span(block)));
    device_->write(at, storage::bytes_of(block));
  }
}

// The disk may lack the record for good, so no other may be built on it.
void SharedLog::seal_after_failed_sync(const LogPosition& from, Sync when) noexcept try {
  if (when == Sync::after_turn) turns_.take_turn(std::nullopt);
  storage::LogReader reader(*device_, from);
  while (const std::optional<std::string_view> batch = reader.next()) {
    if (batch->empty()) return;
  }
  seal(reader.position());
} catch (const std::exception& error) {
  storage::log(LogLevel::info, {error.what()});
}

bool SharedLog::append(const LogPosition& end, std::string_view batch, Sync when) {
  if (full_disk_in([&] { make_room(end.offset + LogRecordHeader::stored_bytes(batch.size())); }))
    return false;
  if (when == Sync::off) {
    write(end, batch, synced_);
    return true;
  }
  if (synced_ == 0) write_again_if_fenced(end);
  turns_.fence_record(end.logged);
  std::optional<LogPosition> after;
  try {
    after = write(end, batch, synced_);
    if (when == Sync::after_turn) turns_.end_turn();
    sync();
  } catch (...) {
    if (after) seal_after_failed_sync(*after, when);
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
