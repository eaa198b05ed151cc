#include "storage/scratch_disk.hpp"

#include <cstdlib>

#include "storage/memory_device.hpp"

namespace belga::storage {

ScratchFile::ScratchFile(std::filesystem::path directory) {
  if (directory.empty()) {
    const char* preferred = std::getenv("TMPDIR");
    directory = preferred != nullptr && *preferred != '\0' ? preferred : "/tmp";
  }
  descriptor = std::make_shared<Descriptor>(Descriptor::unnamed(directory));
  name = "a scratch file in " + directory.string();
}

std::unique_ptr<Device> open_scratch_device(DeviceKind kind, const std::filesystem::path& directory,
                                            Transfers transfers) {
  if (kind == DeviceKind::memory) return std::make_unique<MemoryDevice>();
  const ScratchFile file(directory);
  return open_file_device(file.descriptor, file.name,
                          {kind == DeviceKind::direct, transfers, kind != DeviceKind::unsynced});
}

ScratchDisk::ScratchDisk(std::size_t page_bytes, std::size_t frames, std::unique_ptr<Device> device)
    : device_(std::move(device)),
      counter_(*device_, page_bytes, tally_),
      pool_(counter_, {.page_bytes = page_bytes, .frames = frames}),
      pages_(pool_) {}

}  // namespace belga::storage
