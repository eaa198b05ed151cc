#pragma once

#include <filesystem>
#include <memory>

#include "storage/block_manager.hpp"
#include "storage/counting_device.hpp"
#include "storage/file_device.hpp"

namespace belga::storage {

enum class DeviceKind { direct, buffered, memory };

// A device with no name, which vanishes however the process ends. An empty directory is $TMPDIR.
// Where direct transfers are refused, it warns and is buffered.
std::unique_ptr<Device> open_scratch_device(DeviceKind kind, const std::filesystem::path& directory,
                                            Transfers transfers = Transfers::at_once);

inline DeviceKind kind_in_use(DeviceKind asked, const Device& device) {
  return asked == DeviceKind::direct && !device.direct() ? DeviceKind::buffered : asked;
}

// The disk-access model in one object: a scratch device, its counter, an exact LRU pool and a
// block manager.
class ScratchDisk {
 public:
  ScratchDisk(std::size_t page_bytes, std::size_t frames, DeviceKind kind = DeviceKind::memory,
              const std::filesystem::path& directory = {});

  BlockManager& pages() { return pages_; }
  BufferPool& pool() { return pool_; }
  IoCounts counts() const { return tally_.counts(); }
  DeviceKind kind() const { return kind_in_use(kind_, *device_); }  // As really used.
  std::uint64_t file_bytes() const { return pages_.high_water_pages() * pool_.page_bytes(); }

 private:
  std::unique_ptr<Device> device_;
  DeviceKind kind_;
  IoTally tally_;
  CountingDevice counter_;
  BufferPool pool_;
  BlockManager pages_;
};

}  // namespace belga::storage
