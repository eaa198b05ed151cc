// The log as shared writers append to it. It begins with an empty record, which says that its
// header is on the disk. Any later empty record seals it: the header may then change, and nobody
// appends. So while the log is open and has not grown, the store has not changed.
//
// Calls need the turn.
#pragma once

#include "store/admin/log_mirror.hpp"
#include "store/file/write_ban.hpp"

namespace belga::store {

class SharedLog {
 public:
  enum class Sync { off, in_turn, after_turn };  // With the last, an append ends the turn.

  SharedLog(storage::Volume& volume, storage::Turns& turns, storage::IoTally& tally, WriteBan& ban)
      : volume_(volume), turns_(turns), tally_(tally), ban_(ban) {}

  // Whether a recovery would find what is appended at this end of the log.
  bool reaches(const storage::LogPosition& end);
  // These two need that. The second returns false, having done nothing, on a full disk.
  void begin(const storage::LogPosition& start);
  bool append(const storage::LogPosition& end, std::string_view batch, Sync when);
  // These two do nothing if no log was found. A sync needs no turn.
  void seal(const storage::LogPosition& end);
  void sync();
  void close() noexcept { device_.reset(); }

 private:
  void make_room(std::uint64_t bytes);
  storage::LogPosition write(const storage::LogPosition& end, std::string_view payload,
                             std::uint64_t synced);
  bool has_record_at(const storage::LogPosition& position) const;
  void write_again_if_fenced(const storage::LogPosition& end);
  void seal_after_failed_sync(const storage::LogPosition& from, Sync when) noexcept;

  storage::Volume& volume_;
  storage::Turns& turns_;
  storage::IoTally& tally_;
  WriteBan& ban_;
  std::unique_ptr<storage::Device> device_;
  std::uint64_t salt_ = 0;
  std::uint64_t file_bytes_ = 0;  // It has at least so many.
  std::uint64_t synced_ = 0;
  std::string record_;
};

}  // namespace belga::store
