#include "storage/file_device.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <optional>

#include "belga/error.hpp"
#include "storage/log.hpp"
#include "storage/mapped_window.hpp"
#include "storage/transfer_rings.hpp"
#include "storage/uncancellable.hpp"

namespace belga::storage {
namespace {

template <typename Call>
auto uninterrupted(const Call& call) {
  const Uncancellable uncancellable;
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

class FileDevice final : public Device {
 public:
  FileDevice(std::shared_ptr<const Descriptor> file, std::string name, const FileOptions& options)
      : file_(std::move(file)),
        name_(std::move(name)),
        syncs_(options.syncs),
        direct_(options.direct) {
    if (options.transfers == Transfers::through_ring) rings_.emplace();
    if (options.direct && ::fcntl(fd(), F_SETFL, O_DIRECT) != 0) fall_back_to_buffered();
  }

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    transfer(offset, into, true);
  }
  void read_many(std::span<const ReadRequest> requests) override {
    together(requests, [this](const ReadRequest& each) { read(each.offset, each.into); });
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    if (window_.write(offset, from)) return;
    transfer(offset, {const_cast<std::byte*>(from.data()), from.size()}, false);
  }
  // Buffered writes do not wait for the disk as it is.
  void write_many(std::span<const WriteRequest> requests) override {
    if (!direct_) return Device::write_many(requests);
    together(requests, [this](const WriteRequest& each) { write(each.offset, each.from); });
  }
  void expect_small_writes(std::uint64_t offset, std::size_t bytes,
                           std::size_t spare_bytes) noexcept override {
    if (MappedWindow::suits(file_->number()))
      window_.open(file_->number(), offset, bytes, spare_bytes);
  }
  // It reports no error of the disk, so the next sync still does.
  bool begin_sync() noexcept override {
    const Uncancellable uncancellable;
    return syncs_ && !direct_ &&
           ::sync_file_range(file_->number(), 0, 0, SYNC_FILE_RANGE_WRITE) == 0;
  }
  void sync() override {
    window_.close();
    if (syncs_ && uninterrupted([&] { return ::fdatasync(fd()); }) != 0) fail(errno, "sync");
  }
  // After fstat, which shows the file's times, the next write would have to change its inode.
  std::uint64_t size() override {
    const off_t end = ::lseek(fd(), 0, SEEK_END);
    if (end < 0) fail(errno, "measure");
    return end;
  }
  void resize(std::uint64_t bytes) override {
    window_.close();
    if (const std::uint64_t old = size(); bytes > old) {
      if (uninterrupted([&] { return ::fallocate(fd(), 0, old, bytes - old); }) == 0) return;
      if (const int cause = errno; cause != EOPNOTSUPP) {
        // A claim that failed half-way would keep the disk's last space from others.
        [[maybe_unused]] const int ignored = ::ftruncate(fd(), old);
        fail(cause, "grow");
      }
    }
    if (uninterrupted([&] { return ::ftruncate(fd(), bytes); }) != 0) fail(errno, "resize");
  }
  bool direct() const override { return direct_; }
  void distrust_cache(bool on) noexcept override {
    if (!direct_) ::fcntl(file_->number(), F_SETFL, on ? O_DIRECT : 0);
    if (on) has_distrusted_cache_ = true;
  }

 private:
  int fd() const {
    if (*file_) return file_->number();
    throw Error(ErrorCode::invalid_argument,
                name_ + " was opened before a fork, and belongs to the parent process");
  }

  [[noreturn]] void fail(int error_number, const char* verb) const {
    throw_system_error(error_number, verb + (" " + name_));
  }

  template <typename Request, typename Alone>
  void together(std::span<const Request> requests, const Alone& alone) {
    while (!requests.empty()) {
      const std::span some = requests.first(std::min(requests.size(), TransferRings::depth));
      const TransferRings::Done done = rings_ ? rings_->run(fd(), some) : 0;
      for (std::size_t i = 0; i < some.size(); ++i) {
        if (!done[i]) alone(some[i]);
      }
      requests = requests.subspan(some.size());
    }
  }

  void fall_back_to_buffered() {
    ::fcntl(fd(), F_SETFL, 0);
    if (direct_.exchange(false)) {
      log(LogLevel::warning, {"direct I/O is refused for ", name_, "; using buffered I/O"});
    }
  }

  void transfer(std::uint64_t offset, std::span<std::byte> bytes, bool reading) {
    const Uncancellable uncancellable;
    const int descriptor = fd();
    for (bool is_first = true;; is_first = false) {
      const bool was_direct = direct_;
      const int cause = serve(descriptor, offset, bytes, reading);
      if (cause == 0) return;
      if (cause == EINVAL && (was_direct || (is_first && has_distrusted_cache_))) {
        fall_back_to_buffered();
      } else if (cause != EINTR) {
        fail(cause, reading ? "read" : "write");
      }
    }
  }

  int serve(int descriptor, std::uint64_t offset, std::span<std::byte> left, bool reading) {
    while (!left.empty()) {
      const ssize_t moved = reading ? ::pread(descriptor, left.data(), left.size(), offset)
                                    : ::pwrite(descriptor, left.data(), left.size(), offset);
      if (moved < 0) return errno;
      if (moved == 0 && !reading) return EIO;
      offset += moved;
      left = left.subspan(moved);
      if (reading && !left.empty() && (moved == 0 || offset >= size())) {
        std::memset(left.data(), 0, left.size());
        break;
      }
    }
    return 0;
  }

  std::shared_ptr<const Descriptor> file_;
  std::string name_;
  bool syncs_;
  std::atomic<bool> direct_;
  std::atomic<bool> has_distrusted_cache_ = false;
  MappedWindow window_;
  std::optional<TransferRings> rings_;
};

}  // namespace

std::unique_ptr<Device> open_file_device(std::shared_ptr<const Descriptor> file,
                                         const std::string& name, const FileOptions& options) {
  return std::make_unique<FileDevice>(std::move(file), name, options);
}

}  // namespace belga::storage
