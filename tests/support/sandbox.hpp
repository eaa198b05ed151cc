// Makes system calls fail for the rest of this process's life, and its children's.
#pragma once

#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <vector>

namespace belga::test {

// A test of the low half of one argument.
struct Argument {
  enum Test : std::uint16_t { equals = BPF_JEQ, at_least = BPF_JGE, has_bits = BPF_JSET };
  unsigned index;
  Test test;
  std::uint32_t value;
};

inline void filter_call(std::uint32_t call, std::uint32_t action,
                        const std::vector<Argument>& arguments) {
  std::vector<sock_filter> program;
  const auto require = [&](std::size_t offset, std::uint16_t test, std::uint32_t value) {
    program.push_back({BPF_LD | BPF_W | BPF_ABS, 0, 0, static_cast<std::uint32_t>(offset)});
    program.push_back({static_cast<std::uint16_t>(BPF_JMP | test | BPF_K), 1, 0, value});
    program.push_back({BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW});
  };
  require(offsetof(seccomp_data, nr), BPF_JEQ, call);
  for (const Argument& each : arguments) {
    require(offsetof(seccomp_data, args) + 8 * each.index, each.test, each.value);
  }
  program.push_back({BPF_RET | BPF_K, 0, 0, action});
  const sock_fprog filter{static_cast<unsigned short>(program.size()), program.data()};
  ASSERT_EQ(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
  ASSERT_EQ(::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), 0);
}

inline void fail_call(std::uint32_t call, int error, const std::vector<Argument>& arguments = {}) {
  filter_call(call, SECCOMP_RET_ERRNO | error, arguments);
}

inline void kill_on_call(std::uint32_t call) { filter_call(call, SECCOMP_RET_KILL_PROCESS, {}); }

}  // namespace belga::test
