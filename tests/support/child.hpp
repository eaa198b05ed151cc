#pragma once

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

namespace belga::test {

// Ends a child at once, as a kill would: nothing is destroyed or closed.
[[noreturn]] inline void die() {
  std::fflush(nullptr);
  ::_exit(testing::Test::HasFailure() ? 1 : 0);
}

// Runs `body` in a forked child, whose failed expectations, exceptions, signals and hangs fail the
// test.
template <typename Body>
void in_child(const Body& body) {
  std::fflush(nullptr);
  const pid_t child = ::fork();
  ASSERT_GE(child, 0);
  if (child == 0) {
    ::alarm(120);
    try {
      body();
    } catch (const std::exception& error) {
      ADD_FAILURE() << error.what();
    }
    die();
  }
  int status = -1;
  ::waitpid(child, &status, 0);
  EXPECT_EQ(status, 0) << "the child failed";
}

}  // namespace belga::test
