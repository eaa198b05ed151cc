// What a file device does when io_uring stops working. Its file is a pipe, on which a read waits
// for as long as the test wants, and which no positional call can read in the ring's place.
#include <gtest/gtest.h>
#include <sys/stat.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "storage/file_device.hpp"
#include "support/child.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/sandbox.hpp"

namespace belga::storage {
namespace {

std::atomic<bool> was_interrupted = false;

void await_sleep_of(pid_t thread) {
  const std::string status = "/proc/self/task/" + std::to_string(thread) + "/status";
  while (test::read_file(status).find("State:\tS") == std::string::npos) std::this_thread::yield();
}

class FailingRing : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(::mkfifo(path_.c_str(), 0600), 0);
    open_pipe();
    feed_pipe();
    try {
      read_both();
    } catch (const Error&) {
      GTEST_SKIP() << "this build or this kernel has no io_uring";
    }
  }

  void open_pipe() {
    pipe_ = std::make_shared<Descriptor>(Descriptor::open(AT_FDCWD, path_.c_str(), O_RDWR));
    device_ = open_file_device(pipe_, "a pipe", {.transfers = Transfers::through_ring});
  }

  void feed_pipe() const { ASSERT_EQ(::write(pipe_->number(), "xx", 2), 2); }

  std::string read_both() const {
    std::string text = "--";
    const std::span bytes = std::as_writable_bytes(std::span(text));
    const ReadRequest requests[] = {{0, bytes.first(1)}, {0, bytes.last(1)}};
    device_->read_many(requests);
    return text;
  }

  void expect_no_further_ring_calls() const {
    test::kill_on_call(SYS_io_uring_setup);
    test::kill_on_call(SYS_io_uring_enter);
    EXPECT_THAT([&] { read_both(); }, test::fails_with(ErrorCode::io, "cannot read a pipe"));
  }

 private:
  test::TempDir directory_;
  std::filesystem::path path_ = directory_ / "pipe";
  std::shared_ptr<Descriptor> pipe_;
  std::unique_ptr<Device> device_;
};

TEST_F(FailingRing, ARefusedSubmissionIsTheLast) {
  test::in_child([&] {
    open_pipe();
    test::fail_call(SYS_io_uring_enter, EPERM);
    EXPECT_THROW(read_both(), Error);
    expect_no_further_ring_calls();
  });
}

TEST_F(FailingRing, ARefusedWaitIsTheLastAndTheReadsInFlightAreSeenThrough) {
  test::in_child([&] {
    open_pipe();
    // A call that submits also waits, until the signal ends it. Those that only wait are refused.
    test::fail_call(SYS_io_uring_enter, EPERM, {{1, test::Argument::equals, 0}});
    std::signal(SIGUSR1, [](int) { was_interrupted = true; });
    const std::jthread disk([&, reader = ::gettid()] {
      await_sleep_of(reader);
      ::tgkill(::getpid(), reader, SIGUSR1);
      while (!was_interrupted) std::this_thread::yield();
      await_sleep_of(reader);  // A reader that repeats the refused call never sleeps.
      feed_pipe();
    });
    EXPECT_EQ(read_both(), "xx");
    expect_no_further_ring_calls();
  });
}

}  // namespace
}  // namespace belga::storage
