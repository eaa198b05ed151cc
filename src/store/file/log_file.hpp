#pragma once

#include <optional>

#include "storage/counting_device.hpp"
#include "storage/log_writer.hpp"
#include "storage/volume.hpp"
#include "store/file/header.hpp"

namespace belga::store {

// The file that logs the commits since the last checkpoint. A store may be without one, or it may
// have been parted from the store. A recovery would then not find a record, so none is taken.
// It is for one thread at a time, except that sync_device may run beside the other calls.
class LogFile {
 public:
  // `tally` counts bytes. With `syncs_each`, every record will be synced.
  LogFile(storage::Volume& volume, storage::IoTally& tally, bool syncs_each,
          std::uint64_t most_bytes)
      : volume_(volume), tally_(tally), syncs_each_(syncs_each), most_bytes_(most_bytes) {}

  // Puts a new file in the place of the last writer's, as far as that can be done.
  void start() noexcept;
  // Until it is started again it takes no record, and no checkpoint has a log.
  void stop() { is_stopped_ = true; }
  void remove();

  // Looks at the files' names. Throws if the data file has none left.
  void check_names();
  // Has the next record look at them again.
  void forget_names() { pairing_ = storage::Pairing::no_log; }
  // Whether a record can be logged. Names are looked at for the first, for a durable one, and
  // while they are wrong.
  bool accepts(bool durable);
  // Whether, at the last look, a recovery was sure to find just the records that were appended.
  bool is_sound() const { return is_beside_data() && !is_spoiled_; }
  // Whether the next checkpoint may be followed by records.
  bool goes_on() const { return !is_stopped_ && may_be_beside_data(); }
  // Whether the header says that there is a log. Until it does, no record may be appended.
  bool is_announced() const { return is_announced_; }
  bool syncs_each() const { return syncs_each_; }

  bool has_room_for(std::size_t bytes) const { return file_ && file_->writer.has_room_for(bytes); }
  void prepare(std::string_view batch) { file_->writer.prepare(batch); }
  void append();
  void spoil_failed_record() { file_->writer.spoil_failed_record(); }

  bool is_synced() const { return !file_ || file_->writer.is_synced(); }
  void sync_device() { file_->device.sync(); }
  // Follows sync_device, with the end that the log had before it.
  void mark_synced(const storage::LogPosition& end);
  void sync_name();

  // These two follow a checkpoint: one that began a new chain of records, and one that did not.
  void restart(const Header& header) noexcept;
  void release_before(const Header& header) noexcept;

  // The store does not need this much of its budget at present.
  void use_spare_memory(std::size_t bytes) {
    if (file_) file_->writer.use_spare_memory(bytes);
  }
  // A log that has been parted from the store may by now be somebody's copy, and is left alone.
  void shrink_to(std::uint64_t bytes) {
    if (file_ && is_beside_data()) file_->writer.shrink_to(bytes);
  }
  std::uint64_t file_bytes() const {
    return file_ && is_beside_data() ? file_->writer.file_bytes() : 0;
  }
  std::uint64_t needed_bytes() const { return file_ ? file_->writer.needed_bytes() : 0; }
  const storage::LogPosition& end() const { return file_ ? file_->writer.end() : start_; }

 private:
  struct File {
    File(std::unique_ptr<storage::Device> opened, const LogFile& log)
        : device(std::move(opened), 1, log.tally_),
          writer(device, log.start_, log.most_bytes_, log.syncs_each_) {}

    storage::CountingDevice device;
    storage::LogWriter writer;
    bool name_is_synced = false;
  };

  void create();
  void let_readers_reach(std::uint64_t logged) noexcept;
  bool is_beside_data() const { return pairing_ == storage::Pairing::together; }
  bool may_be_beside_data() const {
    return is_beside_data() || pairing_ == storage::Pairing::unknown;
  }

  storage::Volume& volume_;
  storage::IoTally& tally_;
  bool syncs_each_;
  std::uint64_t most_bytes_;
  storage::LogPosition start_;
  std::optional<File> file_;
  storage::Pairing pairing_ = storage::Pairing::no_log;
  // A reader may have taken a record whose append failed, and would not follow the one that took
  // its place. Or somebody has cut the log. Either way the log must be restarted.
  bool is_spoiled_ = false;
  bool is_announced_ = false;
  bool is_stopped_ = false;
};

}  // namespace belga::store
