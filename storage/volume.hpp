#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "belga/error.hpp"
#include "storage/directory.hpp"
#include "storage/entropy.hpp"
#include "storage/scratch_disk.hpp"
#include "storage/sharing.hpp"

namespace belga::storage {

// What someone who opened the data file by its present name would find.
enum class Pairing {
  together,      // Our log, beside it.
  apart,         // Some other log, or none, while ours has a name elsewhere.
  unknown,       // This process may no longer look.
  no_log,        // We have no log, or it was removed.
  data_removed,  // Nobody can open it.
};

// The files of one store: its data, its log, and scratch space. After they are opened, it knows
// them by their descriptors, and uses a name only once it has seen that it still leads there.
class Volume {
 public:
  static constexpr unsigned anyone = 0666;

  virtual ~Volume() = default;
  virtual std::string name() const = 0;

  // Who may read and write the data file.
  virtual unsigned permissions() const { return anyone; }
  virtual bool has_data() const = 0;
  // If writable, it is locked against other writers. Null if absent.
  virtual std::unique_ptr<Device> open_data(bool writable) = 0;
  // A locked, empty data file that nobody else can see until it is published.
  virtual std::unique_ptr<Device> create_data() = 0;
  // Gives it its name. False if the name is taken.
  virtual bool publish_data() = 0;
  virtual void withdraw_data() noexcept = 0;  // Undoes that.

  virtual std::unique_ptr<Device> open_log() = 0;  // For reading. Null if absent.
  // Removes what an earlier session left under the log's name, unless an open store is using it.
  virtual void remove_old_log() = 0;
  // Fails if the name is taken.
  virtual std::unique_ptr<Device> create_log() = 0;
  // Removes the log that was created, if it can be found.
  virtual void remove_log() = 0;
  // It also follows the files if they have moved, and gives the log the data file's permissions.
  virtual Pairing pairing() noexcept = 0;
  // The log's size, as the last call of that found it.
  virtual std::optional<std::uint64_t> log_bytes_seen() const { return std::nullopt; }
  // It is nothing where no other program can write to the data file.
  virtual std::optional<FileStamp> data_stamp() const { return std::nullopt; }
  // In these two cases others may find another log beside the data file than we do.
  virtual bool is_mounted_alone() const { return false; }
  virtual bool has_other_names() const { return false; }

  // Makes the names given so far survive a power cut.
  virtual void sync_names() = 0;
  virtual std::unique_ptr<Device> open_scratch() = 0;
  virtual Sharing& sharing() { return unshared_; }

  // These three are for shared writers. The first comes before any file is opened. After it,
  // open_data gives the same file each time, and the log is not ours alone.
  virtual Turns& share_writing() { throw_unshareable(); }
  // Another opener of the same files, which sees this one's locks as it would another process's.
  virtual std::unique_ptr<Volume> twin() const { throw_unshareable(); }
  // The log that is there, in the place of one that was created. Null if absent.
  virtual std::unique_ptr<Device> open_log_to_append() { throw_unshareable(); }

  // For the random numbers that end up in the files, so that a simulated run can be repeated.
  virtual std::uint64_t random_number() { return storage::random_number(); }

  [[noreturn]] void throw_removed() const {
    throw Error(ErrorCode::not_found,
                name() + " was removed or replaced while open; backup can still save it");
  }
  [[noreturn]] void throw_overwritten() const {
    throw Error(ErrorCode::not_found, name() + " was overwritten while open; open it again");
  }

 private:
  [[noreturn]] void throw_unshareable() const {
    throw Error(ErrorCode::invalid_argument, name() + " cannot have shared writers");
  }

  Sharing unshared_;
};

// The file `path`, with its log in `path`-wal.
std::unique_ptr<Volume> disk_volume(const std::filesystem::path& path, const FileOptions& options,
                                    unsigned new_permissions = Volume::anyone);

// Files without names, for a store that lasts as long as it is open. It is new, or that in `data`.
std::unique_ptr<Volume> scratch_volume(DeviceKind kind, const std::filesystem::path& directory,
                                       bool io_uring = true,
                                       std::unique_ptr<Device> data = nullptr);

}  // namespace belga::storage
