#include "lab/device.hpp"

#include "lab/stxxl_device.hpp"
#include "storage/memory_device.hpp"
#include "storage/scratch_disk.hpp"

namespace belga::lab {

std::unique_ptr<storage::Device> open_device(Device kind, const std::filesystem::path& directory) {
  if (kind == Device::memory) return std::make_unique<storage::MemoryDevice>();
  const storage::ScratchFile file(directory);
  std::unique_ptr<storage::Device> device =
      storage::open_file_device(file.descriptor, file.name, {.direct = kind == Device::direct});
#if BELGA_WITH_STXXL
  device = through_stxxl(file.descriptor, std::move(device));
#endif
  return device;
}

}  // namespace belga::lab
