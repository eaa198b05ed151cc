// A log of opaque records. It has no header: a salt, which changes at every checkpoint, tells the
// current records from whatever the file held before.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "storage/device.hpp"

namespace belga::storage {

class LogWriter {
 public:
  static constexpr std::size_t max_record_bytes = std::size_t{1} << 30;

  static constexpr std::size_t most_framing_bytes = 31;

  // Space is claimed ahead, but not past `most_bytes`. If each record will be synced it is filled
  // with zeros, so that a sync has no metadata to write.
  LogWriter(Device& device, std::uint64_t salt, std::uint64_t most_bytes, bool syncs_each);

  // Makes ready a record of these parts, which must last until it is appended.
  void prepare(std::span<const std::string_view> parts);
  // Allocates nothing. After a failure the next record takes its place, but until then it may be
  // found whole: what the file had before, or a hole, can supply the bytes that were not written.
  void append();
  // After this and a sync, it is never found.
  void cut_failed_record();
  void sync();
  void use_spare_memory(std::size_t bytes) { spare_bytes_ = bytes; }
  std::uint64_t salt() const { return salt_; }
  std::uint64_t size_bytes() const { return end_; }
  // Whether a file of this size can have all the records.
  bool fits_in(std::uint64_t bytes) const;
  std::uint64_t file_bytes() const { return std::max(filled_end_, end_); }
  // Cuts the file, but none of its records.
  void shrink_to(std::uint64_t bytes);
  // Starts again at the beginning of the file.
  void restart(std::uint64_t salt) noexcept;

 private:
  void cut(std::uint64_t bytes);
  void fill_ahead(std::uint64_t needed_bytes);
  void claim_ahead(std::uint64_t needed_bytes);

  Device& device_;
  std::uint64_t most_bytes_;
  bool syncs_each_;
  std::uint64_t salt_ = 0;
  std::uint64_t chain_ = 0;
  std::uint64_t end_ = 0;
  std::uint64_t synced_end_ = 0;
  bool has_unsynced_cut_ = false;
  std::uint64_t filled_end_ = 0;
  std::uint64_t announced_end_ = 0;  // Of the stretch that the device expects small writes in.
  std::size_t spare_bytes_ = 0;
  std::string buffer_;  // The prepared record's header, and its payload unless that is `rest_`.
  std::string_view rest_;
};

struct LogPosition {
  explicit LogPosition(std::uint64_t log_salt = 0) : salt(log_salt), chain(log_salt) {}

  std::uint64_t salt;
  std::uint64_t chain;
  std::uint64_t offset = 0;
};

// Passes each record before `end` to `use`, in order, up to the first that is not whole. The
// position moves past each that was used. Records are passed joined, up to `joined_bytes`.
void read_log(Device& device, LogPosition& position,
              const std::function<void(std::string_view)>& use, std::uint64_t end = UINT64_MAX,
              std::size_t joined_bytes = 0);

// Throws if a later record shows that the one here had been synced, because then it is damage and
// not the log's end.
void require_log_ends(Device& device, const LogPosition& position, const std::string& name);

}  // namespace belga::storage
