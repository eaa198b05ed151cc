#include "storage/file_device.hpp"

#include <fcntl.h>
#include <stxxl/bits/common/exceptions.h>
#include <stxxl/bits/io/syscall_file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <system_error>

#include "storage/log.hpp"
#include "storage/read_ring.hpp"

namespace belga::storage {
namespace {

template <typename Call>
auto uninterrupted(const Call& call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

// STXXL reports a failure as text alone.
int errno_in(const stxxl::io_error& error) {
  const std::string_view text = error.what();
  for (const int known : {EINTR, EINVAL, ENOSPC, EDQUOT, EFBIG}) {
    if (text.find(std::generic_category().message(known)) != text.npos) return known;
  }
  return EIO;
}

// STXXL can only open a file by name, and ours may have none or need a lock first. So it opens a
// placeholder, and then takes over our descriptor.
class AdoptedFile final : public stxxl::syscall_file {
 public:
  explicit AdoptedFile(Descriptor opened) : syscall_file("/dev/null", RDONLY | NO_LOCK) {
    ::close(std::exchange(file_des, opened.release()));
  }
  // STXXL would abort if closing failed.
  ~AdoptedFile() override { ::close(std::exchange(file_des, -1)); }

  int descriptor() const { return file_des; }
};

class FileDevice final : public Device {
 public:
  FileDevice(Descriptor opened, std::string name, bool direct, Threads threads)
      : file_(std::move(opened)), name_(std::move(name)), threads_(threads), direct_(direct) {
    if (direct && ::fcntl(fd_, F_SETFL, O_DIRECT) != 0) fall_back_to_buffered();
  }

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    transfer(offset, into.data(), into.size(), stxxl::request::READ);
  }
  void read_many(std::span<const ReadRequest> requests) override {
    for (const ReadRequest& left : read_together(fd_, requests)) read(left.offset, left.into);
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    transfer(offset, const_cast<std::byte*>(from.data()), from.size(), stxxl::request::WRITE);
  }
  void sync() override {
    if (uninterrupted([&] { return ::fdatasync(fd_); }) != 0) fail(errno, "sync");
  }
  std::uint64_t size() override {
    struct stat status {};
    if (::fstat(fd_, &status) != 0) fail(errno, "measure");
    return status.st_size;
  }
  void resize(std::uint64_t bytes) override {
    if (const std::uint64_t old = size(); bytes > old) {
      if (uninterrupted([&] { return ::fallocate(fd_, 0, old, bytes - old); }) == 0) return;
      if (const int cause = errno; cause != EOPNOTSUPP) {
        // A claim that failed half-way would keep the disk's last space from others.
        [[maybe_unused]] const int ignored = ::ftruncate(fd_, old);
        fail(cause, "grow");
      }
    }
    if (uninterrupted([&] { return ::ftruncate(fd_, bytes); }) != 0) fail(errno, "resize");
  }
  bool direct() const override { return direct_; }

 private:
  using Direction = stxxl::request::request_type;

  [[noreturn]] void fail(int error_number, const char* verb) const {
    throw_system_error(error_number, verb + (" " + name_));
  }

  void fall_back_to_buffered() {
    ::fcntl(fd_, F_SETFL, 0);
    if (direct_.exchange(false)) {
      log(LogLevel::warning, "direct I/O is refused for " + name_ + "; using buffered I/O");
    }
  }

  void transfer(std::uint64_t offset, std::byte* data, std::size_t bytes, Direction direction) {
    for (;;) {
      const bool was_direct = direct_;
      const int cause = threads_ == Threads::one ? serve_in_turn(offset, data, bytes, direction)
                                                 : serve_at_once(offset, data, bytes, direction);
      if (cause == 0) return;
      if (cause == EINVAL && was_direct) {
        fall_back_to_buffered();
      } else if (cause != EINTR) {
        fail(cause, direction == stxxl::request::READ ? "read" : "write");
      }
    }
  }

  int serve_in_turn(std::uint64_t offset, std::byte* data, std::size_t bytes, Direction direction) {
    try {
      file_.serve(data, offset, bytes, direction);
    } catch (const stxxl::io_error& error) {
      if (direction == stxxl::request::WRITE || offset < size()) return errno_in(error);
      std::memset(data, 0, bytes);
    }
    return 0;
  }

  int serve_at_once(std::uint64_t offset, std::byte* data, std::size_t bytes, Direction direction) {
    const bool reading = direction == stxxl::request::READ;
    for (std::size_t done = 0; done < bytes;) {
      const ssize_t moved = reading ? ::pread(fd_, data + done, bytes - done, offset + done)
                                    : ::pwrite(fd_, data + done, bytes - done, offset + done);
      if (moved < 0) return errno;
      done += moved;
      if (moved == 0 && !reading) return EIO;
      if (reading && done < bytes && (moved == 0 || offset + done >= size())) {
        std::memset(data + done, 0, bytes - done);
        break;
      }
    }
    return 0;
  }

  AdoptedFile file_;
  int fd_ = file_.descriptor();
  std::string name_;
  Threads threads_;
  std::atomic<bool> direct_;
};

}  // namespace

std::unique_ptr<Device> open_file_device(Descriptor file, const std::string& name, bool direct,
                                         Threads threads) {
  try {
    return std::make_unique<FileDevice>(std::move(file), name, direct, threads);
  } catch (const stxxl::io_error&) {
    throw_system_error(errno, "open " + name);
  }
}

}  // namespace belga::storage
