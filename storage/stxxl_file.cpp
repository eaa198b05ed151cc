#include "storage/stxxl_file.hpp"

#include <stxxl/bits/common/exceptions.h>
#include <stxxl/bits/io/iostats.h>
#include <stxxl/bits/io/syscall_file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "storage/descriptor.hpp"
#include "storage/uncancellable.hpp"

// This is STXXL's to define. A definition here would be hidden, and so a second one.
extern template stxxl::stats* volatile stxxl::singleton<stxxl::stats>::instance;

namespace belga::storage {

// STXXL can only open a file by name, and ours has none. So it opens a placeholder, and then
// takes our descriptor in its place.
class StxxlFile::Borrower final : public stxxl::syscall_file {
 public:
  explicit Borrower(int descriptor) : syscall_file("/", RDONLY | NO_LOCK) {
    ::close(std::exchange(file_des, descriptor));
  }
  ~Borrower() override { file_des = -1; }
};

StxxlFile::StxxlFile(int descriptor) try {
  const Uncancellable uncancellable;
  const StandardStreamsReserved reserved;
  file_ = std::make_unique<Borrower>(descriptor);
} catch (const stxxl::io_error&) {
  throw_system_error(errno, "open a scratch file");
}

StxxlFile::~StxxlFile() = default;

// A singleton of STXXL's that has been destroyed is at the address -1.
bool StxxlFile::is_usable() {
  return reinterpret_cast<std::intptr_t>(stxxl::stats::get_instance()) != -1;
}

int StxxlFile::serve(std::uint64_t offset, std::span<std::byte> bytes, bool reading) try {
  file_->serve(bytes.data(), offset, bytes.size(),
               reading ? stxxl::request::READ : stxxl::request::WRITE);
  return 0;
} catch (const stxxl::io_error& error) {
  const std::string_view text = error.what();  // The cause is given as text alone.
  for (const int known : {EINTR, EINVAL, ENOSPC, EDQUOT, EFBIG}) {
    if (text.find(std::generic_category().message(known)) != text.npos) return known;
  }
  return EIO;
}

}  // namespace belga::storage
