// What the kernel knows about this process, and what keeps its figures true.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>

namespace belga::bench {

// The bytes passed to read and write calls, whether or not the kernel's cache served them.
struct CallBytes {
  std::uint64_t read = 0;
  std::uint64_t written = 0;
};

CallBytes process_call_bytes();
CallBytes thread_call_bytes();
std::uint64_t peak_memory_bytes();

// Reads through io_uring are missing from CallBytes. Without it, stores fall back to read calls.
void forgo_io_uring();

// A pread past the kernel's cache at any offset and size, for peers that have no direct I/O.
ssize_t direct_pread(int descriptor, void* into, std::size_t bytes, off_t offset);

}  // namespace belga::bench
