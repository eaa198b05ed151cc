#include "lab/stxxl_device.hpp"

#include <stxxl/bits/common/exceptions.h>
#include <stxxl/bits/io/iostats.h>
#include <stxxl/bits/io/syscall_file.h>
#include <unistd.h>

#include <cerrno>

#include "storage/uncancellable.hpp"

// This is STXXL's to define. A definition here would be hidden, and so a second one.
extern template stxxl::stats* volatile stxxl::singleton<stxxl::stats>::instance;

namespace belga::lab {
namespace {

// STXXL can only open a file by name, and ours has none. So it opens a placeholder, and then
// takes our descriptor in its place.
class BorrowedFile final : public stxxl::syscall_file {
 public:
  explicit BorrowedFile(int descriptor) : syscall_file("/", RDONLY | NO_LOCK) {
    ::close(std::exchange(file_des, descriptor));
  }
  ~BorrowedFile() override { file_des = -1; }
};

// Every transfer feeds STXXL's statistics. The process's exit destroys them, and leaves their
// address at -1.
bool has_statistics() {
  return reinterpret_cast<std::intptr_t>(stxxl::stats::get_instance()) != -1;
}

// STXXL gives the cause of a failure as text alone. So the plain device repeats each transfer that
// STXXL fails, and either gets it done or throws the right Error.
class StxxlDevice final : public storage::Device {
 public:
  StxxlDevice(std::shared_ptr<const storage::Descriptor> file, std::unique_ptr<Device> plain)
      : file_(std::move(file)), plain_(std::move(plain)), borrowed_(file_->number()) {}

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    if (!try_serve(offset, into, stxxl::request::READ)) plain_->read(offset, into);
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    if (!try_serve(offset, from, stxxl::request::WRITE)) plain_->write(offset, from);
  }
  void sync() override { plain_->sync(); }
  std::uint64_t size() override { return plain_->size(); }
  void resize(std::uint64_t bytes) override { plain_->resize(bytes); }
  bool direct() const override { return plain_->direct(); }

 private:
  bool try_serve(std::uint64_t offset, std::span<const std::byte> bytes,
                 stxxl::request::request_type type) try {
    // A fork closes the descriptor, and the child may have reused the number that STXXL holds.
    if (!*file_ || !has_statistics()) return false;
    const storage::Uncancellable uncancellable;
    borrowed_.serve(const_cast<std::byte*>(bytes.data()), offset, bytes.size(), type);
    return true;
  } catch (const stxxl::io_error&) {
    return false;
  }

  std::shared_ptr<const storage::Descriptor> file_;
  std::unique_ptr<Device> plain_;
  BorrowedFile borrowed_;
};

}  // namespace

std::unique_ptr<storage::Device> through_stxxl(std::shared_ptr<const storage::Descriptor> file,
                                               std::unique_ptr<storage::Device> plain) try {
  const storage::Uncancellable uncancellable;
  const storage::StandardStreamsReserved reserved;
  return std::make_unique<StxxlDevice>(std::move(file), std::move(plain));
} catch (const stxxl::io_error&) {
  storage::throw_system_error(errno, "open a scratch file");
}

}  // namespace belga::lab
