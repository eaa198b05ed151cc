#include "storage/volume.hpp"

namespace belga::storage {
namespace {

class ScratchVolume final : public Volume {
 public:
  ScratchVolume(DeviceKind kind, std::filesystem::path directory, bool io_uring,
                std::unique_ptr<Device> data)
      : kind_(kind),
        directory_(std::move(directory)),
        io_uring_(io_uring),
        data_(std::move(data)) {}

  std::string name() const override { return "the scratch store"; }
  bool has_data() const override { return data_ != nullptr; }
  std::unique_ptr<Device> open_data(bool /*writable*/) override { return std::move(data_); }
  std::unique_ptr<Device> create_data() override {
    return open_scratch_device(kind_, directory_,
                               io_uring_ ? Transfers::through_ring : Transfers::at_once);
  }
  bool publish_data() override { return true; }
  void withdraw_data() noexcept override {}
  std::unique_ptr<Device> open_log() override { return nullptr; }
  std::unique_ptr<Device> create_log() override { return open_scratch(); }
  void remove_old_log() override {}
  void remove_log() override {}
  Pairing pairing() noexcept override { return Pairing::together; }
  void sync_names() override {}
  std::unique_ptr<Device> open_scratch() override {
    return open_scratch_device(kind_ == DeviceKind::direct ? DeviceKind::buffered : kind_,
                               directory_);
  }

 private:
  DeviceKind kind_;
  std::filesystem::path directory_;
  bool io_uring_;
  std::unique_ptr<Device> data_;
};

}  // namespace

std::unique_ptr<Volume> scratch_volume(DeviceKind kind, const std::filesystem::path& directory,
                                       bool io_uring, std::unique_ptr<Device> data) {
  return std::make_unique<ScratchVolume>(kind, directory, io_uring, std::move(data));
}

}  // namespace belga::storage
