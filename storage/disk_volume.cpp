#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "belga/error.hpp"
#include "storage/volume.hpp"

namespace belga::storage {
namespace {

namespace fs = std::filesystem;

// The log must be found again whichever link or working directory leads to the store.
fs::path real_location(const fs::path& path) {
  if (path.empty()) throw Error(ErrorCode::invalid_argument, "the store's path is empty");
  std::error_code failure;
  fs::path place = fs::absolute(path, failure);
  constexpr int max_links = 40;
  for (int links = 0; links < max_links && fs::is_symlink(place, failure); ++links) {
    place = place.parent_path() / fs::read_symlink(place, failure);
  }
  return place;
}

class DiskVolume final : public Volume {
 public:
  DiskVolume(const fs::path& path, bool direct, unsigned new_permissions)
      : name_(path),
        path_(real_location(path)),
        log_path_(path_.string() + "-wal"),
        direct_(direct),
        new_permissions_(new_permissions) {}
  ~DiskVolume() override { forget_draft(); }

  std::string name() const override { return name_; }

  unsigned permissions() const override {
    struct stat status {};
    return ::stat(path_.c_str(), &status) == 0 ? status.st_mode & anyone : 0600;
  }

  bool has_data() const override { return ::access(path_.c_str(), F_OK) == 0; }

  std::unique_ptr<Device> open_data(bool writable) override {
    Descriptor file = open_regular(path_, name_, writable ? O_RDWR : O_RDONLY);
    if (!file) return nullptr;
    lock(file, writable);
    return open_file_device(std::move(file), name_, direct_);
  }

  std::unique_ptr<Device> create_data() override {
    if (path_.string().ends_with("-wal")) {
      throw Error(ErrorCode::invalid_argument,
                  "cannot create " + name_ + ": a name that ends in -wal is another store's log");
    }
    Descriptor file = Descriptor::open(path_.parent_path(), O_TMPFILE | O_RDWR, new_permissions_);
    draft_ = "/proc/self/fd/" + std::to_string(file.number());
    // An unnamed file can only be linked through /proc. Without either, a crash leaves a draft.
    if (!file || ::access(draft_.c_str(), F_OK) != 0) {
      draft_ = path_.string() + "-new";
      file = Descriptor::uniquely_named(draft_, new_permissions_);
      if (!file) throw_system_error(errno, "create " + name_);
      draft_has_name_ = true;
    }
    lock(file, true);
    return open_file_device(std::move(file), name_, direct_);
  }

  bool publish_data() override {
    const char* from = draft_.c_str();
    const bool named =
        ::linkat(AT_FDCWD, from, AT_FDCWD, path_.c_str(), AT_SYMLINK_FOLLOW) == 0 ||
        (errno != EEXIST && draft_has_name_ &&
         ::renameat2(AT_FDCWD, from, AT_FDCWD, path_.c_str(), RENAME_NOREPLACE) == 0);
    if (!named && errno != EEXIST) throw_system_error(errno, "create " + name_);
    forget_draft();
    return named;
  }

  std::unique_ptr<Device> open_log() override {
    Descriptor file = open_regular(log_path_, log_name(), O_RDONLY);
    return file ? open_file_device(std::move(file), log_name(), false) : nullptr;
  }

  std::unique_ptr<Device> create_log() override {
    // The log holds the store's data, so it is no more readable than the store.
    remove_log();
    Descriptor file = Descriptor::open(log_path_, O_CREAT | O_EXCL | O_RDWR, permissions());
    if (!file) throw_system_error(errno, "create " + log_name());
    return open_file_device(std::move(file), log_name(), false);
  }

  void remove_log() override {
    if (::unlink(log_path_.c_str()) != 0 && errno != ENOENT) {
      throw_system_error(errno, "remove " + log_name());
    }
  }

  void sync_names() override {
    const Descriptor directory = Descriptor::open(path_.parent_path(), O_RDONLY | O_DIRECTORY);
    // EINVAL is a file system that has no such sync.
    if (!directory || (::fsync(directory.number()) != 0 && errno != EINVAL)) {
      throw_system_error(errno, "sync the directory of " + name_);
    }
  }

  std::unique_ptr<Device> open_scratch() override {
    return open_scratch_device(DeviceKind::buffered, {});
  }

 private:
  std::string log_name() const { return name_ + "-wal"; }

  // Empty if absent. Not blocking, so that a named pipe is refused and not waited on.
  static Descriptor open_regular(const fs::path& path, const std::string& name, int access) {
    Descriptor file = Descriptor::open(path, access | O_NONBLOCK);
    if (!file && errno == ENOENT) return file;
    if (!file && errno != EISDIR) throw_system_error(errno, "open " + name);
    struct stat status {};
    if (!file || ::fstat(file.number(), &status) != 0 || !S_ISREG(status.st_mode)) {
      throw Error(ErrorCode::not_a_store, name + " is not a Belga store: it is not a regular file");
    }
    ::fcntl(file.number(), F_SETFL, 0);
    return file;
  }

  // flock, unlike fcntl's locks, also keeps out a second open in this process.
  void lock(const Descriptor& file, bool exclusive) const {
    if (::flock(file.number(), (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0) return;
    if (errno != EWOULDBLOCK) throw_system_error(errno, "lock " + name_);
    throw Error(ErrorCode::locked,
                name_ + " is locked: it is already open" + (exclusive ? "" : " for writing"));
  }

  void forget_draft() {
    if (std::exchange(draft_has_name_, false)) ::unlink(draft_.c_str());
  }

  std::string name_;
  fs::path path_;
  fs::path log_path_;
  bool direct_;
  unsigned new_permissions_;
  fs::path draft_;
  bool draft_has_name_ = false;
};

}  // namespace

std::unique_ptr<Volume> disk_volume(const fs::path& path, bool direct, unsigned new_permissions) {
  return std::make_unique<DiskVolume>(path, direct, new_permissions);
}

}  // namespace belga::storage
