#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "storage/device.hpp"

namespace belga::storage {

// Lets recovery write to a file that must not change yet: written pages go to a scratch
// device, which is opened only if there are any. A read covers one page.
class OverlayDevice final : public Device {
 public:
  using OpenScratch = std::function<std::unique_ptr<Device>()>;

  // It writes through by itself rather than hold more than `most_held_bytes`, or fail for lack of
  // scratch space.
  OverlayDevice(std::unique_ptr<Device> base, std::size_t page_bytes, std::uint64_t most_held_bytes,
                OpenScratch open_scratch);

  // This step must be given before the first write, and may be run more than once.
  void before_writing_through(std::function<void()> step) { before_ = std::move(step); }
  // Copies the written pages into the file, which from then on takes all calls itself. Until then
  // the device is for one thread.
  void write_through();

  void read(std::uint64_t offset, std::span<std::byte> into) override;
  void read_many(std::span<const ReadRequest> requests) override;
  void write(std::uint64_t offset, std::span<const std::byte> from) override;
  void write_many(std::span<const WriteRequest> requests) override {
    is_through_ ? base_->write_many(requests) : Device::write_many(requests);
  }
  bool begin_sync() noexcept override { return is_through_ && base_->begin_sync(); }
  void sync() override;
  std::uint64_t size() override { return base_->size(); }
  void resize(std::uint64_t bytes) override;
  bool direct() const override { return base_->direct(); }
  void distrust_cache(bool on) noexcept override { base_->distrust_cache(on); }

 private:
  bool is_held(std::uint64_t offset);
  bool try_hold(std::uint64_t offset, std::span<const std::byte> from);

  std::unique_ptr<Device> base_;
  std::size_t page_bytes_;
  std::uint64_t most_held_bytes_;
  OpenScratch open_scratch_;
  std::function<void()> before_;
  bool is_through_ = false;
  std::unique_ptr<Device> scratch_;
  std::vector<bool> held_;
  std::uint64_t held_bytes_ = 0;
  std::uint64_t wanted_bytes_ = 0;  // The size that the file was asked to have.
};

}  // namespace belga::storage
