#include "storage/volume.hpp"

namespace belga::storage {
namespace {

class ScratchVolume final : public Volume {
 public:
  ScratchVolume(DeviceKind kind, std::filesystem::path directory)
      : kind_(kind), directory_(std::move(directory)) {}

  std::string name() const override { return "the scratch store"; }
  bool has_data() const override { return false; }
  std::unique_ptr<Device> open_data(bool /*writable*/) override { return nullptr; }
  std::unique_ptr<Device> create_data() override { return open_scratch_device(kind_, directory_); }
  bool publish_data() override { return true; }
  std::unique_ptr<Device> open_log() override { return nullptr; }
  std::unique_ptr<Device> create_log() override { return open_scratch(); }
  void remove_log() override {}
  void sync_names() override {}
  std::unique_ptr<Device> open_scratch() override {
    return open_scratch_device(kind_ == DeviceKind::memory ? kind_ : DeviceKind::buffered,
                               directory_);
  }

 private:
  DeviceKind kind_;
  std::filesystem::path directory_;
};

}  // namespace

std::unique_ptr<Volume> scratch_volume(DeviceKind kind, const std::filesystem::path& directory) {
  return std::make_unique<ScratchVolume>(kind, directory);
}

}  // namespace belga::storage
