#pragma once

#include <filesystem>
#include <memory>

#include "storage/block_manager.hpp"
#include "storage/counting_device.hpp"
#include "storage/file_device.hpp"

namespace belga::storage {

enum class DeviceKind { direct, buffered, unsynced, memory };  // The third is buffered too.

// A new file with no name, which vanishes however the process ends.
struct ScratchFile {
  explicit ScratchFile(std::filesystem::path directory);  // Empty is $TMPDIR.

  std::shared_ptr<const Descriptor> descriptor;
  std::string name;  // For messages.
};

// A device in memory, or on a new ScratchFile.
std::unique_ptr<Device> open_scratch_device(DeviceKind kind, const std::filesystem::path& directory,
                                            Transfers transfers = Transfers::at_once);

// The disk-access model in one object: a scratch device, its counter, an exact LRU pool and a
// block manager.
class ScratchDisk {
 public:
  ScratchDisk(std::size_t page_bytes, std::size_t frames,
              std::unique_ptr<Device> device = open_scratch_device(DeviceKind::memory, {}));

  BlockManager& pages() { return pages_; }
  BufferPool& pool() { return pool_; }
  IoCounts counts() const { return tally_.counts(); }
  bool direct() const { return device_->direct(); }
  std::uint64_t file_bytes() const { return pages_.high_water_pages() * pool_.page_bytes(); }

 private:
  std::unique_ptr<Device> device_;
  IoTally tally_;
  CountingDevice counter_;
  BufferPool pool_;
  BlockManager pages_;
};

}  // namespace belga::storage
