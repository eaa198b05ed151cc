#include "storage/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>

#include "belga/error.hpp"

namespace belga::storage {

void throw_system_error(int error_number, const std::string& action) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  const ErrorCode code = full                     ? ErrorCode::disk_full
                         : error_number == ENOENT ? ErrorCode::not_found
                                                  : ErrorCode::io;
  throw Error(code, "cannot " + action + ": " + std::generic_category().message(error_number));
}

Descriptor::~Descriptor() {
  if (number_ < 0) return;
  const int saved = errno;
  ::close(number_);
  errno = saved;
}

Descriptor Descriptor::open(const std::filesystem::path& path, int flags, unsigned mode) {
  int number = -1;
  do {
    number = ::open(path.c_str(), flags | O_CLOEXEC, mode);
  } while (number < 0 && errno == EINTR);
  Descriptor opened(number);
  // In a program that closed its standard streams, a stray print would land in our file.
  if (opened && number <= STDERR_FILENO) {
    return Descriptor(::fcntl(number, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  }
  return opened;
}

Descriptor Descriptor::unnamed(const std::filesystem::path& directory) {
  constexpr unsigned owner_only = 0600;
  if (Descriptor file = open(directory, O_TMPFILE | O_RDWR, owner_only)) return file;
  std::filesystem::path name = directory / "belga-scratch";
  Descriptor file = uniquely_named(name, owner_only);
  if (!file) throw_system_error(errno, "create a scratch file in " + directory.string());
  ::unlink(name.c_str());
  return file;
}

Descriptor Descriptor::uniquely_named(std::filesystem::path& stem, unsigned mode) {
  std::random_device entropy;
  stem += "-" + std::to_string(entropy()) + std::to_string(entropy());
  return open(stem, O_CREAT | O_EXCL | O_RDWR, mode);
}

}  // namespace belga::storage
