#include "worker/kernel.hpp"

#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <system_error>

#include "storage/aligned_buffer.hpp"
#include "storage/bytes.hpp"

namespace belga::bench {
namespace {

std::uint64_t proc_field(const std::string& path, const std::string& name) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(name)) return std::stoull(line.substr(name.size()));
  }
  throw std::runtime_error("the kernel gives no " + name + " in " + path);
}

CallBytes call_bytes(const std::string& path) {
  return {proc_field(path, "rchar:"), proc_field(path, "wchar:")};
}

}  // namespace

CallBytes process_call_bytes() { return call_bytes("/proc/self/io"); }
CallBytes thread_call_bytes() { return call_bytes("/proc/thread-self/io"); }
std::uint64_t peak_memory_bytes() { return proc_field("/proc/self/status", "VmHWM:") << 10; }

void forgo_io_uring() {
  std::array<sock_filter, 4> rules{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_io_uring_setup, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog filter{rules.size(), rules.data()};
  if (::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      ::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot turn io_uring off");
  }
}

ssize_t direct_pread(int descriptor, void* into, std::size_t bytes, off_t offset) {
  constexpr std::size_t alignment = 4096;
  constexpr std::size_t most_bytes = std::size_t{1} << 20;
  thread_local const storage::AlignedBuffer buffer(most_bytes);
  const std::size_t skip = offset % alignment;
  const std::size_t covering = std::min(storage::round_up(skip + bytes, alignment), most_bytes);
  if (::fcntl(descriptor, F_SETFL, O_DIRECT) != 0) return -1;
  const ssize_t got = ::pread(descriptor, buffer.data(), covering, offset - skip);
  if (got < 0) return got;
  const ssize_t useful = std::clamp<ssize_t>(got - skip, 0, bytes);
  std::memcpy(into, buffer.data() + skip, useful);
  return useful;
}

}  // namespace belga::bench
