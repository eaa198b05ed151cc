#include "storage/descriptor.hpp"

#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "belga/error.hpp"
#include "storage/entropy.hpp"
#include "storage/uncancellable.hpp"

namespace belga::storage {

// What a fork must close. Nothing here has a destructor, so it outlasts every static object.
struct OpenDescriptors {
  static inline constinit std::mutex mutex;
  static inline constinit std::mutex placeholder_mutex;  // Taken first.
  static inline constinit Descriptor* first = nullptr;

  static void watch_forks() noexcept {
    [[maybe_unused]] static const int watching = ::pthread_atfork(lock, unlock, close_all);
  }

  // These two need the mutex, and do nothing with an empty descriptor.
  static void add(Descriptor& file) noexcept {
    if (!file) return;
    file.previous_ = nullptr;
    file.next_ = std::exchange(first, &file);
    if (file.next_ != nullptr) file.next_->previous_ = &file;
  }
  static void remove(Descriptor& file) noexcept {
    if (!file) return;
    (file.previous_ != nullptr ? file.previous_->next_ : first) = file.next_;
    if (file.next_ != nullptr) file.next_->previous_ = file.previous_;
  }

 private:
  static void lock() {
    placeholder_mutex.lock();
    mutex.lock();
  }
  static void unlock() {
    mutex.unlock();
    placeholder_mutex.unlock();
  }
  static void close_all() {
    const Uncancellable uncancellable;
    for (; first != nullptr; first = first->next_) ::close(std::exchange(first->number_, -1));
    unlock();
  }
};

void throw_system_error(int error_number, const std::string& action) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  const ErrorCode code = full                     ? ErrorCode::disk_full
                         : error_number == ENOENT ? ErrorCode::not_found
                                                  : ErrorCode::io;
  throw Error(code, "cannot " + action + ": " + std::generic_category().message(error_number));
}

Descriptor::Descriptor(int number) noexcept : number_(number) {
  const std::lock_guard lock(OpenDescriptors::mutex);
  OpenDescriptors::add(*this);
}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  if (this == &other || (!*this && !other)) return *this;
  const std::lock_guard lock(OpenDescriptors::mutex);
  for (Descriptor* file : {this, &other}) OpenDescriptors::remove(*file);
  std::swap(number_, other.number_);
  std::swap(locked_by_, other.locked_by_);
  for (Descriptor* file : {this, &other}) OpenDescriptors::add(*file);
  return *this;
}

Descriptor::~Descriptor() {
  if (number_ < 0) return;
  const int saved = errno;
  const Uncancellable uncancellable;
  if (locked_by_ != 0 && locked_by_ == ::getpid()) {
    struct flock every_byte {};
    every_byte.l_type = F_UNLCK;
    ::fcntl(number_, F_OFD_SETLK, &every_byte);
    unlock();
  }
  {
    const std::lock_guard lock(OpenDescriptors::mutex);
    OpenDescriptors::remove(*this);
  }
  ::close(number_);
  errno = saved;
}

Descriptor Descriptor::open(int directory, const char* path, int flags, unsigned mode) noexcept {
  const Uncancellable uncancellable;
  const StandardStreamsReserved reserved;
  int number = -1;
  do {
    number = ::openat(directory, path, flags | O_CLOEXEC, mode);
  } while (number < 0 && errno == EINTR);
  Descriptor opened(number);
  // The host closed a stream just now.
  if (opened && number <= STDERR_FILENO) {
    return Descriptor(::fcntl(number, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  }
  return opened;
}

Descriptor Descriptor::uniquely_named(int directory, std::string& stem, unsigned mode) {
  stem += "-" + std::to_string(random_number());
  return open(directory, stem.c_str(), O_CREAT | O_EXCL | O_RDWR, mode);
}

Descriptor Descriptor::unnamed(const std::filesystem::path& directory) {
  constexpr unsigned owner_only = 0600;
  if (Descriptor file = open(AT_FDCWD, directory.c_str(), O_TMPFILE | O_RDWR, owner_only)) {
    return file;
  }
  std::string name = directory / "belga-scratch";
  Descriptor file = uniquely_named(AT_FDCWD, name, owner_only);
  if (const int cause = errno; !file) {
    throw_system_error(cause, "create a scratch file in " + directory.string());
  }
  ::unlink(name.c_str());
  return file;
}

bool Descriptor::try_lock(bool exclusive) noexcept {
  if (::flock(number_, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) != 0) {
    if (errno == EACCES) errno = EWOULDBLOCK;  // That is SMB's word for it.
    return false;
  }
  locked_by_ = ::getpid();
  return true;
}

void Descriptor::unlock() const noexcept { ::flock(number_, LOCK_UN); }

StandardStreamsReserved::StandardStreamsReserved() noexcept {
  OpenDescriptors::watch_forks();
  const Uncancellable uncancellable;
  lock_ = std::unique_lock(OpenDescriptors::placeholder_mutex);
  bool has_placeholder = false;
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (::fcntl(stream, F_GETFD) >= 0) continue;
    const int taken = ::open("/", O_PATH | O_CLOEXEC);
    if (taken > STDERR_FILENO) {
      ::close(taken);
    } else if (taken >= 0) {
      has_placeholder = is_placeholder_[taken] = true;
    }
  }
  // Otherwise another thread would take our placeholders for open streams.
  if (!has_placeholder) lock_.unlock();
}

StandardStreamsReserved::~StandardStreamsReserved() {
  const int saved = errno;
  const Uncancellable uncancellable;
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (is_placeholder_[stream]) ::close(stream);
  }
  errno = saved;
}

}  // namespace belga::storage
