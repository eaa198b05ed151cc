#include <fcntl.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <random>

#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/kernel_io.hpp"
#include "support/seed.hpp"

namespace belga::storage {
namespace {

constexpr DeviceKind all_kinds[] = {DeviceKind::direct, DeviceKind::buffered, DeviceKind::memory};

void exercise(ScratchDisk& disk) {
  std::mt19937_64 random(test::seed());
  for (int i = 0; i < 100; ++i) disk.pages().allocate();
  for (int i = 0; i < 1000; ++i) {
    const PageId page{static_cast<std::uint32_t>(random() % 100)};
    random() % 3 == 0 ? disk.pages().write(page) : disk.pages().read(page);
  }
  disk.pool().flush();
}

TEST(IoCounter, EqualsTheKernelsOnEveryDevice) {
  ScratchDisk in_memory(4096, 8);
  exercise(in_memory);
  const IoCounts expected = in_memory.counts();
  ASSERT_GT(expected.reads, 500);
  for (const DeviceKind kind : {DeviceKind::direct, DeviceKind::buffered}) {
    ScratchDisk disk(4096, 8, open_scratch_device(kind, {}));
    const test::KernelIo kernel = test::kernel_io_of([&] { exercise(disk); });
    EXPECT_EQ(disk.counts().reads, expected.reads);
    EXPECT_EQ(disk.counts().writes, expected.writes);
    // Whole pages: a sanitizer's runtime writes a few bytes of its own.
    EXPECT_EQ(kernel.read_bytes / 4096, expected.reads);
    EXPECT_EQ(kernel.written_bytes / 4096, expected.writes);
  }
}

TEST(Device, ReadsWhatWasWrittenAndZerosPastTheEnd) {
  for (const DeviceKind kind : all_kinds) {
    for (const Transfers transfers : {Transfers::at_once, Transfers::through_ring}) {
      const auto device = open_scratch_device(kind, {}, transfers);
      const AlignedBuffer buffer(3 * 4096);
      const auto page = [&](int i) { return buffer.span().subspan(i * 4096, 4096); };
      std::memset(buffer.data(), 1, buffer.size());
      device->write(4096, page(0));
      EXPECT_EQ(device->size(), 8192);
      const ReadRequest requests[] = {{0, page(0)}, {4096, page(1)}, {8192, page(2)}};
      std::memset(buffer.data(), 9, buffer.size());
      device->read_many(requests);
      const std::string expected =
          std::string(4096, 0) + std::string(4096, 1) + std::string(4096, 0);
      EXPECT_EQ(text_of(buffer.data(), buffer.size()), expected);
      const WriteRequest writes[] = {{8192, page(1)}, {0, page(1)}};
      device->write_many(writes);
      device->read_many(requests);
      EXPECT_EQ(text_of(buffer.data(), buffer.size()), std::string(3 * 4096, 1));
      device->resize(4096);
      device->resize(8192);
      device->read(4096, page(1));
      EXPECT_EQ(text_of(page(1).data(), 4096), std::string(4096, 0));
    }
  }
}

TEST(Device, FallsBackWhereDirectTransfersAreRefused) {
  const test::TempDir directory;
  const int probe = ::open((directory / "probe").c_str(), O_CREAT | O_WRONLY | O_DIRECT, 0600);
  const bool is_refused = ::write(probe, std::string(100, 'v').data(), 100) != 100;
  if (probe >= 0) ::close(probe);

  ScratchDisk disk(100, 3, open_scratch_device(DeviceKind::direct, directory.path()));
  for (int i = 0; i < 9; ++i) save<int>(disk.pages().allocate().pin.mutable_data(), i);
  EXPECT_EQ(load<int>(disk.pages().read(PageId{2}).data()), 2);
  EXPECT_EQ(disk.direct(), !is_refused);
}

TEST(Device, ScratchFilesHaveNoName) {
  const test::TempDir directory;
  ScratchDisk disk(512, 3, open_scratch_device(DeviceKind::direct, directory.path()));
  exercise(disk);
  EXPECT_TRUE(std::filesystem::is_empty(directory.path()));
  EXPECT_THAT([&] { open_scratch_device(DeviceKind::direct, directory / "absent"); },
              test::fails_with(ErrorCode::not_found, "absent"));
}

}  // namespace
}  // namespace belga::storage
