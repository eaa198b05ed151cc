#pragma once

#include "storage/volume.hpp"
#include "storage/write_ahead_log.hpp"
#include "store/file/header.hpp"

namespace belga::store {

// The store's log of batches since the last checkpoint. A store may be without one, or its log may
// have been parted from it; then a recovery would not find a record, and none is taken.
// Every call needs the writer's lock.
class Journal {
 public:
  // `tally` counts bytes. With `syncs_each`, every record will be synced.
  Journal(storage::Volume& volume, storage::IoTally& tally, bool syncs_each,
          std::uint64_t most_bytes)
      : volume_(volume), tally_(tally), syncs_each_(syncs_each), most_bytes_(most_bytes) {}

  // Puts a new log in the place of the last session's, as far as that can be done.
  void start() noexcept;
  // The store is closing, so no checkpoint from now on has a log.
  void stop() { is_stopped_ = true; }
  // Looks at the files' names. Throws if the data file has none left.
  void check_names();
  // Has the next record look at them again.
  void forget_names() { pairing_ = storage::Pairing::no_log; }
  // Whether a record can be logged. Names are looked at for the first, for a durable one, and
  // while they are wrong.
  bool accepts(bool durable);
  // Whether a recovery was sure to find the log at the last look.
  bool is_beside_data() const { return pairing_ == storage::Pairing::together; }
  // Whether it would also find just the records that were appended.
  bool is_sound() const { return is_beside_data() && !is_spoiled_; }
  // Whether the next checkpoint may be followed by records.
  bool goes_on() const { return !is_stopped_ && may_be_beside_data(); }
  std::uint64_t salt() const { return file_->writer.salt(); }

  // The batches become one record, so that a crash keeps all of them or none.
  void prepare(std::span<const std::string_view> batches) { file_->writer.prepare(batches); }
  void append();
  void cut_failed_record() { file_->writer.cut_failed_record(); }
  void sync();
  void sync_name();
  // Of the budget, while the store does not need it.
  void use_spare_memory(std::size_t bytes) {
    if (file_) file_->writer.use_spare_memory(bytes);
  }
  // Lets other processes read what has been appended.
  void publish() noexcept;
  // Empties the log, for this checkpoint.
  void restart(const Header& header) noexcept;
  void remove();
  // A log that has been parted from the store may by now be somebody's copy, and is left alone.
  void shrink_to(std::uint64_t bytes) {
    if (file_ && is_beside_data()) file_->writer.shrink_to(bytes);
  }

  storage::Volume& volume() const { return volume_; }
  std::uint64_t file_bytes() const {
    return file_ && is_beside_data() ? file_->writer.file_bytes() : 0;
  }
  std::uint64_t pending_bytes() const { return file_ ? file_->writer.size_bytes() : 0; }

 private:
  struct File {
    File(std::unique_ptr<storage::Device> opened, const Journal& journal)
        : device(std::move(opened), 1, journal.tally_),
          writer(device, journal.salt_, journal.most_bytes_, journal.syncs_each_) {}
    storage::CountingDevice device;
    storage::LogWriter writer;
    bool name_is_synced = false;
  };
  void create();
  bool may_be_beside_data() const {
    return is_beside_data() || pairing_ == storage::Pairing::unknown;
  }

  storage::Volume& volume_;
  storage::IoTally& tally_;
  bool syncs_each_;
  std::uint64_t most_bytes_;
  std::uint64_t salt_ = 0;
  std::uint64_t checkpoint_ = 0;
  std::optional<File> file_;
  storage::Pairing pairing_ = storage::Pairing::no_log;
  // A reader may have taken a record whose append failed, and would not follow the one that took
  // its place. Or somebody has cut the log. Either way the next commit must be a checkpoint.
  bool is_spoiled_ = false;
  bool is_stopped_ = false;
};

}  // namespace belga::store
