#include "lab/device.hpp"

#include <gtest/gtest.h>

#include "storage/aligned_buffer.hpp"
#include "support/child.hpp"
#include "support/errors.hpp"
#include "support/sandbox.hpp"

namespace belga::lab {
namespace {

TEST(LabDevice, ReadsZerosPastTheEnd) {
  for (const Device kind : {Device::direct, Device::buffered, Device::memory}) {
    const auto device = open_device(kind, {});
    const storage::AlignedBuffer buffer(8192);
    std::ranges::fill(buffer.span(), std::byte{1});
    device->write(0, buffer.span().first(4096));
    device->read(0, buffer.span());
    EXPECT_EQ(std::ranges::count(buffer.span(), std::byte{1}), 4096);
    device->read(16384, buffer.span());
    EXPECT_EQ(std::ranges::count(buffer.span(), std::byte{0}), 8192);
  }
}

// STXXL writes with write(2), and the plain device with pwrite(2).
void fail_page_writes(int error, std::uint32_t page_bytes) {
  for (const std::uint32_t call : {SYS_write, SYS_pwrite64}) {
    test::fail_call(call, error, {{2, test::Argument::equals, page_bytes}});
  }
}

TEST(LabDevice, NamesTheCauseOfAFailure) {
  test::in_child([] {
    const storage::AlignedBuffer page(4096);
    fail_page_writes(ENOSPC, page.size());
    EXPECT_THAT([&] { open_device(Device::buffered, {})->write(0, page.span()); },
                test::fails_with(ErrorCode::disk_full, "scratch file"));
  });
}

TEST(LabDevice, FallsBackWhereDirectTransfersAreRefused) {
  const auto device = open_device(Device::direct, {});
  const std::string unaligned(100, 'v');
  device->write(0, std::as_bytes(std::span(unaligned)));
  std::string read(100, 0);
  device->read(0, std::as_writable_bytes(std::span(read)));
  EXPECT_EQ(read, unaligned);
}

}  // namespace
}  // namespace belga::lab
