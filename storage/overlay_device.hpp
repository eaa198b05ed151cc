#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "storage/device.hpp"

namespace belga::storage {

// Lets recovery write to a file that must not change: written pages go to a scratch device, which
// is opened only if there are any. A read covers one page.
class OverlayDevice final : public Device {
 public:
  OverlayDevice(std::unique_ptr<Device> base, std::size_t page_bytes,
                std::function<std::unique_ptr<Device>()> open_scratch)
      : base_(std::move(base)), page_bytes_(page_bytes), open_scratch_(std::move(open_scratch)) {}

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    holder(offset).read(offset, into);
  }
  void read_many(std::span<const ReadRequest> requests) override {
    const auto in_base = [this](const ReadRequest& each) {
      return &holder(each.offset) == &*base_;
    };
    if (std::all_of(requests.begin(), requests.end(), in_base)) return base_->read_many(requests);
    Device::read_many(requests);
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    const std::lock_guard lock(mutex_);
    if (!scratch_) scratch_ = open_scratch_();
    scratch_->write(offset, from);
    const std::size_t end = (offset + from.size()) / page_bytes_;
    written_.resize(std::max(written_.size(), end));
    std::fill(written_.begin() + offset / page_bytes_, written_.begin() + end, true);
  }
  void sync() override {}
  std::uint64_t size() override { return base_->size(); }
  void resize(std::uint64_t /*bytes*/) override {}
  bool direct() const override { return base_->direct(); }

 private:
  Device& holder(std::uint64_t offset) {
    const std::lock_guard lock(mutex_);
    const std::size_t page = offset / page_bytes_;
    return page < written_.size() && written_[page] ? *scratch_ : *base_;
  }

  std::unique_ptr<Device> base_;
  std::size_t page_bytes_;
  std::function<std::unique_ptr<Device>()> open_scratch_;
  std::mutex mutex_;
  std::unique_ptr<Device> scratch_;
  std::vector<bool> written_;
};

}  // namespace belga::storage
