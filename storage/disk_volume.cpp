#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "belga/error.hpp"
#include "storage/directory.hpp"
#include "storage/file_locks.hpp"
#include "storage/permissions.hpp"
#include "storage/volume.hpp"

namespace belga::storage {
namespace {

namespace fs = std::filesystem;

constexpr const char* log_ending = "-wal";
constexpr unsigned owner_only = 0600;

// The log must be found again whichever link leads to the store.
fs::path behind_links(fs::path place) {
  if (place.empty()) throw Error(ErrorCode::invalid_argument, "the store's path is empty");
  std::error_code failure;
  constexpr int max_links = 40;
  for (int links = 0; links < max_links && fs::is_symlink(place, failure); ++links) {
    place = place.parent_path() / fs::read_symlink(place, failure);
  }
  return place;
}

// A data file's directory and names.
struct Place {
  explicit Place(const fs::path& path)
      : data(path.has_filename() ? path.filename() : "."), log(data + log_ending) {
    const fs::path parent = path.has_parent_path() ? path.parent_path() : ".";
    directory = OpenDirectory(parent.c_str());
    failure = directory ? 0 : errno;
  }

  std::string data;
  std::string log;
  OpenDirectory directory;
  int failure;  // Of opening the directory.
};

struct OpenFile {
  explicit operator bool() const { return descriptor != nullptr; }
  bool is_removed() const noexcept {
    const std::optional<FileStatus> status = status_of(*descriptor);
    return status ? status->names == 0 : errno == ENOENT || errno == ESTALE;
  }

  std::shared_ptr<Descriptor> descriptor;
  FileId id = {};
};

class DiskVolume final : public Volume {
 public:
  DiskVolume(const fs::path& path, const FileOptions& options, unsigned new_permissions)
      : name_(path),
        log_name_(name_ + log_ending),
        place_(behind_links(path)),
        options_(options),
        new_permissions_(new_permissions) {}
  ~DiskVolume() override { remove_draft(); }

  std::string name() const override { return name_; }

  unsigned permissions() const override {
    const std::optional<FileStatus> status = status_of(*data_.descriptor);
    return status ? status->access.mode & anyone : owner_only;
  }

  bool has_data() const override {
    return status_of(directory().number(), place_.data.c_str()).has_value();
  }

  std::unique_ptr<Device> open_data(bool writable) override {
    if (is_sharing_) return open_file_device(data_.descriptor, name_, options_);
    if (place_.failure == ENOENT) return nullptr;
    if (!directory()) fail(place_.failure, "open");
    Descriptor file = open_existing(place_.data, writable ? O_RDWR : O_RDONLY);
    if (!file && errno == ENOENT) return nullptr;
    if (!file && errno != EISDIR) fail(errno, "open");
    if (!file) {
      throw Error(ErrorCode::not_a_store,
                  name_ + " is not a Belga store: it is not a regular file");
    }
    is_published_ = true;
    is_mounted_alone_ = directory().has_mounted(file);
    std::unique_ptr<Device> device = use_as_data(std::move(file), writable);
    is_sharing_ = locks_.shares_writing();
    return device;
  }

  std::unique_ptr<Device> create_data() override {
    if (place_.data.ends_with(log_ending)) {
      throw Error(ErrorCode::invalid_argument,
                  "cannot create " + name_ + ": a name that ends in -wal is another store's log");
    }
    if (!directory()) fail(place_.failure, "create");
    const int in = directory().number();
    Descriptor file = Descriptor::open(in, ".", O_TMPFILE | O_RDWR, new_permissions_);
    // Without an unnamed file, or the /proc to link it through, a crash leaves a draft.
    if (!file || !OpenDirectory::can_link(file)) {
      constexpr std::size_t longest_stem = 200;
      std::string draft = place_.data.substr(0, longest_stem) + "-new";
      file = Descriptor::uniquely_named(in, draft, new_permissions_);
      if (!file) fail(errno, "create");
      draft_ = std::move(draft);
    }
    return use_as_data(std::move(file), true);
  }

  bool publish_data() override {
    is_published_ = draft_.empty() ? directory().link(*data_.descriptor, place_.data)
                                   : place_.directory.rename(draft_, place_.data);
    if (!is_published_ && errno != EEXIST) fail(errno, "create");
    if (is_published_ && draft_.empty()) {
      linked_ = Descriptor::open(directory().number(), place_.data.c_str(), O_PATH);
    }
    if (is_published_) draft_.clear();
    remove_draft();
    is_sharing_ = is_published_ && locks_.shares_writing();
    return is_published_;
  }

  void withdraw_data() noexcept override {
    if (directory().find(place_.data, data_.id)) directory().remove(place_.data);
  }

  // The one that was read before is used again, because this process may have lost the right to
  // open it.
  std::unique_ptr<Device> open_log() override {
    if (!read_log_ || (!directory().find(place_.log, read_log_.id) &&
                       (errno == ENOENT || read_log_.is_removed()))) {
      Descriptor file = open_existing(place_.log, O_RDONLY);
      if (!file && errno != ENOENT && errno != ENAMETOOLONG && errno != EISDIR) {
        fail(errno, "open the log of");
      }
      // A read after each write would change the inode, and slow the writer's sync. Only the file's
      // owner may ask for this.
      if (file) ::fcntl(file.number(), F_SETFL, O_NOATIME);
      const FileId id = file ? identity(file) : FileId{};
      read_log_ = {file ? std::make_shared<Descriptor>(std::move(file)) : nullptr, id};
      locks_.use_log(read_log_.descriptor);
    }
    return read_log_ ? open_file_device(read_log_.descriptor, log_name_, {}) : nullptr;
  }

  std::unique_ptr<Device> open_log_to_append() override {
    Descriptor file = open_existing(place_.log, O_RDWR);
    if (!file && errno != ENOENT) fail(errno, "open the log of");
    const FileId id = file ? identity(file) : FileId{};
    if (file) file.try_lock(false);  // Closing it then drops its other locks for sure.
    log_ = {file ? std::make_shared<Descriptor>(std::move(file)) : nullptr, id};
    locks_.use_log(log_.descriptor);
    return log_ ? open_file_device(log_.descriptor, log_name_, {}) : nullptr;
  }

  void remove_old_log() override {
    read_log_ = log_ = {};
    locks_.use_log(nullptr);
    Descriptor old = open_existing(place_.log, O_RDONLY);
    if (!old || (!old.try_lock(false) && errno == EWOULDBLOCK)) return;
    if (!directory().remove(place_.log) && errno != ENOENT) fail(errno, "remove the log of");
  }

  std::unique_ptr<Device> create_log() override {
    if (is_mounted_alone_) {
      throw Error(ErrorCode::io, name_ + " is mounted alone, so a log beside it would be lost");
    }
    const std::optional<FileStatus> data = directory().find(place_.data, data_.id);
    if (!data) fail(errno, "find");
    OpenFile log{std::make_shared<Descriptor>()};
    *log.descriptor = Descriptor::open(directory().number(), place_.log.c_str(),
                                       O_CREAT | O_EXCL | O_RDWR, data->access.mode & owner_only);
    if (!*log.descriptor) fail(errno, "create the log of");
    try {
      log.id = identity(*log.descriptor);
      // No other store may take it for an old one, but any shared writer may replace it.
      log.descriptor->try_lock(!is_sharing_);
      copy_permissions(*data_.descriptor, *log.descriptor);
      copied_access_ = data->access;
      std::unique_ptr<Device> device = open_file_device(log.descriptor, log_name_, {});
      log_ = std::move(log);
      locks_.use_log(log_.descriptor);
      return device;
    } catch (...) {
      directory().remove(place_.log);
      throw;
    }
  }

  // Where we may no longer remove it, it is emptied, and the next open removes it.
  void remove_log() override {
    if (!log_) return;
    const bool is_there = directory().find(place_.log, log_.id).has_value();
    if (is_there ? !directory().remove(place_.log) : errno == EACCES) {
      [[maybe_unused]] const int ignored = ::ftruncate(log_.descriptor->number(), 0);
    }
    log_ = {};
  }

  Pairing pairing() noexcept override {
    log_bytes_seen_.reset();
    if (!is_published_) return Pairing::no_log;
    const std::optional<FileStatus> data = directory().find(place_.data, data_.id);
    const bool may_look = data || errno == ENOENT;
    if (data && log_) {
      if (const std::optional<FileStatus> log = directory().find(place_.log, log_.id)) {
        if (std::exchange(copied_access_, data->access) != data->access ||
            (log->access.mode & ~data->access.mode) != 0) {
          copy_permissions(*data_.descriptor, *log_.descriptor);
        }
        log_bytes_seen_ = log->bytes;
        return Pairing::together;
      }
    }
    if (data_.is_removed()) return Pairing::data_removed;
    const bool has_log = log_ && !log_.is_removed();
    try {
      const Pairing found = data ? Pairing::apart : follow_data(has_log, may_look);
      return has_log ? found : Pairing::no_log;
    } catch (const std::exception&) {
      return has_log ? Pairing::apart : Pairing::no_log;
    }
  }

  std::optional<std::uint64_t> log_bytes_seen() const override { return log_bytes_seen_; }
  std::optional<FileStamp> data_stamp() const override {
    return is_published_ ? stamp_of(*data_.descriptor) : std::nullopt;
  }
  bool is_mounted_alone() const override { return is_mounted_alone_; }
  bool has_other_names() const override {
    const std::optional<FileStatus> status = status_of(*data_.descriptor);
    return status && status->names > 1;
  }

  void sync_names() override {
    if (!directory().sync(*data_.descriptor)) fail(errno, "sync the directory of");
  }

  std::unique_ptr<Device> open_scratch() override {
    // A container may have no temporary directory, and a reader may not write to the store's.
    auto file = std::make_shared<Descriptor>(
        Descriptor::open(directory().number(), ".", O_TMPFILE | O_RDWR, owner_only));
    if (!*file) return open_scratch_device(DeviceKind::buffered, {});
    return open_file_device(std::move(file), "a scratch file beside " + name_, {});
  }

  Sharing& sharing() override { return locks_; }
  Turns& share_writing() override { return locks_.share_writing(); }
  std::unique_ptr<Volume> twin() const override {
    return std::make_unique<DiskVolume>(name_, options_, new_permissions_);
  }

 private:
  const OpenDirectory& directory() const { return place_.directory; }

  [[noreturn]] void fail(int cause, const char* verb) const {
    throw_system_error(cause, verb + (" " + name_));
  }

  FileId identity(const Descriptor& file) const {
    const std::optional<FileStatus> status = status_of(file);
    if (!status) fail(errno, "examine");
    return status->id;
  }

  // EISDIR stands for all that is not a regular file. It does not block, so that a named pipe is
  // refused and not waited on.
  Descriptor open_existing(const std::string& name, int access) const {
    Descriptor file = Descriptor::open(directory().number(), name.c_str(), access | O_NONBLOCK);
    const std::optional<FileStatus> status = file ? status_of(file) : std::nullopt;
    if (status && !S_ISREG(status->access.mode)) errno = EISDIR;
    if (!status || !S_ISREG(status->access.mode)) return {};
    ::fcntl(file.number(), F_SETFL, 0);
    return file;
  }

  std::unique_ptr<Device> use_as_data(Descriptor file, bool writable) {
    const FileId id = identity(file);
    data_ = {std::make_shared<Descriptor>(std::move(file)), id};
    locks_.lock_data(data_.descriptor, writable, name_);
    return open_file_device(data_.descriptor, name_, options_);
  }

  // Moves with the data file, unless that would leave our log behind.
  Pairing follow_data(bool has_log, bool may_look) {
    const std::optional<fs::path> path = current_path(linked_ ? linked_ : *data_.descriptor);
    if (!path) return may_look ? Pairing::apart : Pairing::unknown;
    if (!may_look) {
      const bool together =
          has_log && current_path(*log_.descriptor) == path->string() + log_ending;
      return together ? Pairing::together : Pairing::apart;
    }
    Place now(*path);
    if (!now.directory.find(now.data, data_.id) ||
        (has_log && !now.directory.find(now.log, log_.id)) ||
        !now.directory.sync(*data_.descriptor)) {
      return Pairing::apart;
    }
    place_ = std::move(now);
    return Pairing::together;
  }

  void remove_draft() noexcept {
    if (!draft_.empty()) directory().remove(draft_);
    draft_.clear();
  }

  std::string name_;  // These two are for messages.
  std::string log_name_;
  Place place_;
  FileOptions options_;
  unsigned new_permissions_;
  OpenFile data_;
  Descriptor linked_;  // The same file by its name: /proc never learns that of an unnamed one.
  OpenFile log_;
  OpenFile read_log_;
  FileLocks locks_;
  Access copied_access_ = {};  // The data file's, when the log was last given it.
  std::optional<std::uint64_t> log_bytes_seen_;
  bool is_published_ = false;
  bool is_mounted_alone_ = false;
  bool is_sharing_ = false;  // The data file is open, and locked as a shared writer's.
  std::string draft_;        // The unpublished data file's name, if it has one.
};

}  // namespace

std::unique_ptr<Volume> disk_volume(const fs::path& path, const FileOptions& options,
                                    unsigned new_permissions) {
  return std::make_unique<DiskVolume>(path, options, new_permissions);
}

}  // namespace belga::storage
