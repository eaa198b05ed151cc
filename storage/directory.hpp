#pragma once

#include <optional>

#include "storage/descriptor.hpp"

namespace belga::storage {

// Which file a name or a descriptor leads to.
struct FileId {
  std::uint64_t device;
  std::uint64_t inode;
  bool operator==(const FileId&) const = default;
};

struct Access {
  unsigned mode;
  unsigned owner;
  unsigned group;
  bool operator==(const Access&) const = default;
};

struct FileStatus {
  FileId id;
  Access access;
  unsigned names;
  std::uint64_t bytes;
};

// What a write to a file changes.
struct FileStamp {
  std::uint64_t bytes;
  std::uint64_t written_at;  // In nanoseconds.
};

// Nothing, with errno set, on failure. A symbolic link is not followed.
std::optional<FileStatus> status_of(int directory, const char* name) noexcept;
std::optional<FileStatus> status_of(const Descriptor& file) noexcept;
std::optional<FileStamp> stamp_of(const Descriptor& file) noexcept;

// Where /proc says that the file is now. Nothing where there is no /proc.
std::optional<std::filesystem::path> current_path(const Descriptor& file);

// An open directory, which stays the same one wherever it is moved and whatever the process's
// root and working directory become.
class OpenDirectory {
 public:
  OpenDirectory() = default;
  // Empty, with errno set, on failure. It need not be listable.
  explicit OpenDirectory(const char* path) noexcept;

  explicit operator bool() const { return static_cast<bool>(descriptor_); }
  int number() const { return descriptor_.number(); }

  // These give false or nothing, with errno set, on failure. A name of another file is ENOENT.
  std::optional<FileStatus> find(const std::string& name, const FileId& file) const noexcept;
  bool remove(const std::string& name) const noexcept;
  // Whether a file that was opened in it is a mount of its own, as a container's single-file volume
  // is. The rest of the directory is then not what lies beside the file elsewhere.
  bool has_mounted(const Descriptor& file) const noexcept;
  // These two fail with EEXIST if the name is taken.
  bool link(const Descriptor& unnamed, const std::string& name) const noexcept;
  bool rename(const std::string& from, const std::string& to) noexcept;
  // Makes its names survive a power cut. `inside` is any file on the same file system.
  bool sync(const Descriptor& inside) const noexcept;

  static bool can_link(const Descriptor& unnamed) noexcept;

 private:
  bool rename_in_turn(const std::string& from, const std::string& to) noexcept;

  Descriptor descriptor_;
  bool is_listable_ = true;
};

}  // namespace belga::storage
