#include "storage/directory.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "storage/uncancellable.hpp"

namespace belga::storage {
namespace {

// It asks for no time, because a file whose times were seen has its inode rewritten by the next
// write.
std::optional<FileStatus> status_at(int directory, const char* name, int flags) noexcept {
  struct statx found {};
  constexpr unsigned wanted =
      STATX_TYPE | STATX_MODE | STATX_NLINK | STATX_UID | STATX_GID | STATX_INO | STATX_SIZE;
  if (::statx(directory, name, flags, wanted, &found) != 0) return std::nullopt;
  const FileId id{std::uint64_t{found.stx_dev_major} << 32 | found.stx_dev_minor, found.stx_ino};
  return FileStatus{
      id, {found.stx_mode, found.stx_uid, found.stx_gid}, found.stx_nlink, found.stx_size};
}

struct ProcPath {
  explicit ProcPath(const Descriptor& file, const char* folder = "fd") noexcept {
    std::snprintf(text.data(), text.size(), "/proc/thread-self/%s/%d", folder, file.number());
  }
  std::array<char, 40> text;
};

// Returns zero where there is no /proc.
long mount_of(const Descriptor& file) noexcept {
  const Uncancellable uncancellable;
  const Descriptor info =
      Descriptor::open(AT_FDCWD, ProcPath(file, "fdinfo").text.data(), O_RDONLY);
  std::array<char, 256> text{};
  if (!info || ::read(info.number(), text.data(), text.size() - 1) < 0) return 0;
  constexpr std::string_view label = "mnt_id:";
  const char* const line = std::strstr(text.data(), label.data());
  return line != nullptr ? std::strtol(line + label.size(), nullptr, 10) : 0;
}

}  // namespace

std::optional<FileStatus> status_of(int directory, const char* name) noexcept {
  return status_at(directory, name, AT_SYMLINK_NOFOLLOW);
}

std::optional<FileStatus> status_of(const Descriptor& file) noexcept {
  return status_at(file.number(), "", AT_EMPTY_PATH);
}

std::optional<FileStamp> stamp_of(const Descriptor& file) noexcept {
  struct statx found {};
  if (::statx(file.number(), "", AT_EMPTY_PATH, STATX_SIZE | STATX_MTIME, &found) != 0) return {};
  const std::uint64_t seconds = found.stx_mtime.tv_sec;
  return FileStamp{found.stx_size, seconds * std::nano::den + found.stx_mtime.tv_nsec};
}

std::optional<std::filesystem::path> current_path(const Descriptor& file) {
  std::error_code failure;
  std::filesystem::path path = std::filesystem::read_symlink(ProcPath(file).text.data(), failure);
  return failure ? std::nullopt : std::optional(std::move(path));
}

OpenDirectory::OpenDirectory(const char* path) noexcept
    : descriptor_(Descriptor::open(AT_FDCWD, path, O_RDONLY | O_DIRECTORY)) {
  if (descriptor_ || errno != EACCES) return;
  descriptor_ = Descriptor::open(AT_FDCWD, path, O_PATH | O_DIRECTORY);
  is_listable_ = false;
}

std::optional<FileStatus> OpenDirectory::find(const std::string& name,
                                              const FileId& file) const noexcept {
  const std::optional<FileStatus> found = status_of(number(), name.c_str());
  if (found) errno = ENOENT;
  return found && found->id == file ? found : std::nullopt;
}

bool OpenDirectory::remove(const std::string& name) const noexcept {
  return ::unlinkat(number(), name.c_str(), 0) == 0;
}

// Linux tells from 5.8 on. Devices cannot be compared instead, since an overlay's differ anyway.
bool OpenDirectory::has_mounted(const Descriptor& file) const noexcept {
  struct statx found {};
  if (::statx(file.number(), "", AT_EMPTY_PATH, 0, &found) == 0 &&
      (found.stx_attributes_mask & STATX_ATTR_MOUNT_ROOT) != 0) {
    return (found.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
  }
  const long own = mount_of(descriptor_);
  const long other = mount_of(file);
  return own != 0 && other != 0 && own != other;
}

bool OpenDirectory::can_link(const Descriptor& unnamed) noexcept {
  return ::access(ProcPath(unnamed).text.data(), F_OK) == 0;
}

bool OpenDirectory::link(const Descriptor& unnamed, const std::string& name) const noexcept {
  return ::linkat(AT_FDCWD, ProcPath(unnamed).text.data(), number(), name.c_str(),
                  AT_SYMLINK_FOLLOW) == 0;
}

bool OpenDirectory::rename(const std::string& from, const std::string& to) noexcept {
  if (::renameat2(number(), from.c_str(), number(), to.c_str(), RENAME_NOREPLACE) == 0) return true;
  if (errno == EEXIST) return false;
  if (::linkat(number(), from.c_str(), number(), to.c_str(), 0) == 0) {
    remove(from);
    return true;
  }
  return errno != EEXIST && rename_in_turn(from, to);
}

// The file system can only rename over what is there, so our processes take turns to look first.
// The wait is bounded, because a script may hold this lock for reasons of its own.
bool OpenDirectory::rename_in_turn(const std::string& from, const std::string& to) noexcept {
  const Uncancellable uncancellable;
  Descriptor turn = Descriptor::open(number(), ".", O_RDONLY | O_DIRECTORY);
  constexpr int most_waits = 2000;
  for (int waits = 0; waits < most_waits && !turn.try_lock(true) && errno == EWOULDBLOCK; ++waits) {
    ::usleep(1000);
  }
  if (status_of(number(), to.c_str())) errno = EEXIST;
  return errno == ENOENT && ::renameat(number(), from.c_str(), number(), to.c_str()) == 0;
}

bool OpenDirectory::sync(const Descriptor& inside) const noexcept {
  const Uncancellable uncancellable;
  if (!is_listable_) return ::syncfs(inside.number()) == 0;
  return ::fsync(number()) == 0 || errno == EINVAL;  // A file system that has no such sync.
}

}  // namespace belga::storage
