#pragma once

#include <functional>
#include <optional>
#include <string>

#include "storage/device.hpp"
#include "storage/log_record.hpp"

namespace belga::storage {

// Reads a log's records in order, up to the first that is not whole.
class LogReader {
 public:
  LogReader(Device& device, const LogPosition& from)
      : device_(device), file_bytes_(device.size()), position_(from) {}

  // The next payload, if it begins before `logged_end`. The view lasts until the next call.
  std::optional<std::string_view> next(std::uint64_t logged_end = UINT64_MAX);
  const LogPosition& position() const { return position_; }
  std::uint64_t blocks_read() const { return blocks_read_; }

  // Throws if a later record shows that the one here had been synced, because then it is damage and
  // not the log's end. `start` is where the log began.
  void require_end(const LogPosition& start, const std::string& name);

 private:
  // Nothing if the file ends first.
  std::optional<std::string_view> at(std::uint64_t offset, std::size_t bytes);
  std::optional<LogRecordHeader> header_at(std::uint64_t offset);

  Device& device_;
  std::uint64_t file_bytes_;
  LogPosition position_;
  std::uint64_t block_start_ = 0;
  std::string block_;
  std::uint64_t blocks_read_ = 0;
};

}  // namespace belga::storage
