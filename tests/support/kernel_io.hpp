#pragma once

#include <cstdint>
#include <string>

#include "support/files.hpp"

namespace belga::test {

// The bytes that this process has passed to read and write calls, as the kernel counts them.
struct KernelIo {
  std::uint64_t read_bytes = 0;
  std::uint64_t written_bytes = 0;
  std::uint64_t disk_read_bytes = 0;  // Those that its cache did not serve.
};

template <typename Work>
KernelIo kernel_io_of(const Work& work) {
  const auto field = [](const std::string& text, const std::string& name) {
    return std::stoull(text.substr(text.find(name) + name.size()));
  };
  const std::string before = read_file("/proc/self/io");
  work();
  const std::string after = read_file("/proc/self/io");
  return {field(after, "rchar:") - field(before, "rchar:") - before.size(),
          field(after, "wchar:") - field(before, "wchar:"),
          field(after, "read_bytes:") - field(before, "read_bytes:")};
}

}  // namespace belga::test
