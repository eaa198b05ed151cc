#pragma once

#include <string>

#include "storage/device.hpp"
#include "storage/log_space.hpp"

namespace belga::storage {

// Appends opaque records to a write-ahead log.
class LogWriter {
 public:
  // Space is claimed ahead, but not past `most_bytes`. If each record will be synced it is filled
  // with zeros, so that a sync has no metadata to write.
  LogWriter(Device& device, const LogPosition& start, std::uint64_t most_bytes, bool syncs_each);

  bool has_room_for(std::size_t payload_bytes) const;
  // Makes ready a record of less than 2 GiB. The payload must last until it is appended.
  void prepare(std::string_view payload);
  // Allocates nothing. After a failure the next record takes its place, but until then it may be
  // found whole: what the file had before, or a hole, can supply the bytes that were not written.
  void append();
  // After this and a sync, the failed record is never found.
  void spoil_failed_record();

  // The caller syncs the device, so that records can be appended meanwhile.
  bool is_synced() const { return synced_ == end_.logged && !has_spoiled_record_; }
  void mark_synced(const LogPosition& end) noexcept;

  void use_spare_memory(std::size_t bytes) { spare_bytes_ = bytes; }
  const LogPosition& end() const { return end_; }
  std::uint64_t needed_bytes() const { return end_.logged - space_.first_logged(); }
  // Whether a file of this size can have all the needed records.
  bool fits_in(std::uint64_t bytes) const;
  std::uint64_t file_bytes() const { return std::max(filled_end_, space_.end()); }
  // Cuts the file, but none of the needed records.
  void shrink_to(std::uint64_t bytes);

  // The records before this position are no longer needed.
  void release_before(const LogPosition& position) noexcept;
  // None are, and a new chain begins.
  void restart(const LogPosition& start) noexcept;

 private:
  LogPosition frame(const LogPosition& at, std::string_view payload, std::uint32_t flags,
                    char* header) const;
  void advance_to(const LogPosition& next);
  void cut(std::uint64_t bytes);
  void fill_ahead(std::uint64_t needed_bytes);
  void claim_ahead(std::uint64_t offset, std::uint64_t needed_bytes);

  Device& device_;
  std::uint64_t most_bytes_;
  bool syncs_each_;
  LogPosition end_;
  LogSpace space_;
  std::uint64_t synced_;
  bool has_spoiled_record_ = false;
  std::uint64_t filled_end_ = 0;
  std::uint64_t announced_end_ = 0;  // Of the part that the device expects small writes in.
  std::size_t spare_bytes_ = 0;

  // The prepared record. It comes after a jump unless it starts at the end.
  std::array<char, LogSpace::jump_bytes> jump_ = {};
  LogPosition record_start_;
  LogPosition record_end_;
  std::string buffer_;  // Its header, and its payload unless that is `rest_`.
  std::string_view rest_;
};

}  // namespace belga::storage
