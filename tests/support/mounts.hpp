// Mounts that only this process sees, and that end with it. Make them in a child.
#pragma once

#include <sched.h>
#include <sys/mount.h>

#include "support/child.hpp"
#include "support/files.hpp"

namespace belga::test {

inline bool leave_shared_mounts() {
  return ::unshare(CLONE_NEWNS) == 0 && ::mount("", "/", "", MS_REC | MS_PRIVATE, nullptr) == 0;
}

inline bool may_mount() {
  const pid_t child = ::fork();
  if (child == 0) ::_exit(leave_shared_mounts() ? 0 : 1);
  int status = -1;
  ::waitpid(child, &status, 0);
  return status == 0;
}

// Shows one file at another place, as a container's volume of a single file does.
inline void mount_file(const std::string& file, const std::string& at) {
  write_file(at, "");
  ASSERT_TRUE(leave_shared_mounts());
  ASSERT_EQ(::mount(file.c_str(), at.c_str(), "", MS_BIND, nullptr), 0);
}

inline void mount_small_disk(const std::string& at, std::size_t bytes) {
  ASSERT_TRUE(leave_shared_mounts());
  const std::string size = "size=" + std::to_string(bytes);
  ASSERT_EQ(::mount("small", at.c_str(), "tmpfs", 0, size.c_str()), 0);
}

}  // namespace belga::test
