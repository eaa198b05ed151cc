#include "storage/scratch_disk.hpp"

#include <cstdlib>

#include "storage/file_device.hpp"
#include "storage/memory_device.hpp"

namespace belga::storage {

std::unique_ptr<Device> open_scratch_device(DeviceKind kind, const std::filesystem::path& directory,
                                            Transfers transfers) {
  if (kind == DeviceKind::memory) return std::make_unique<MemoryDevice>();
  std::filesystem::path place = directory;
  if (place.empty()) {
    const char* preferred = std::getenv("TMPDIR");
    place = preferred != nullptr && *preferred != '\0' ? preferred : "/tmp";
  }
  return open_file_device(std::make_shared<Descriptor>(Descriptor::unnamed(place)),
                          "a scratch file in " + place.string(),
                          {kind == DeviceKind::direct, transfers});
}

ScratchDisk::ScratchDisk(std::size_t page_bytes, std::size_t frames, DeviceKind kind,
                         const std::filesystem::path& directory)
    : device_(open_scratch_device(kind, directory, Transfers::through_stxxl)),
      kind_(kind),
      counter_(*device_, page_bytes, tally_),
      pool_(counter_, {.page_bytes = page_bytes, .frames = frames}),
      pages_(pool_) {}

}  // namespace belga::storage
