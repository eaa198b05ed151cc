#include "storage/overlay_device.hpp"

#include <algorithm>

#include "belga/error.hpp"
#include "storage/aligned_buffer.hpp"

namespace belga::storage {

OverlayDevice::OverlayDevice(std::unique_ptr<Device> base, std::size_t page_bytes,
                             std::uint64_t most_held_bytes, OpenScratch open_scratch)
    : base_(std::move(base)),
      page_bytes_(page_bytes),
      most_held_bytes_(most_held_bytes),
      open_scratch_(std::move(open_scratch)) {}

// The space is claimed first, so that a full disk changes nothing.
void OverlayDevice::write_through() {
  if (is_through_) return;
  const AlignedBuffer page(page_bytes_);
  before_();
  if (wanted_bytes_ > base_->size()) base_->resize(wanted_bytes_);
  for (std::size_t index = 0; index < held_.size(); ++index) {
    if (!held_[index]) continue;
    scratch_->read(index * page_bytes_, page.span());
    base_->write(index * page_bytes_, page.span());
  }
  is_through_ = true;
  scratch_.reset();
  held_ = std::vector<bool>();
}

bool OverlayDevice::is_held(std::uint64_t offset) {
  if (is_through_) return false;
  const std::size_t page = offset / page_bytes_;
  return page < held_.size() && held_[page];
}

void OverlayDevice::read(std::uint64_t offset, std::span<std::byte> into) {
  is_held(offset) ? scratch_->read(offset, into) : base_->read(offset, into);
}

void OverlayDevice::read_many(std::span<const ReadRequest> requests) {
  const auto held = [this](const ReadRequest& each) { return is_held(each.offset); };
  if (std::none_of(requests.begin(), requests.end(), held)) return base_->read_many(requests);
  Device::read_many(requests);
}

bool OverlayDevice::try_hold(std::uint64_t offset, std::span<const std::byte> from) try {
  if (held_bytes_ >= most_held_bytes_) return false;
  const std::size_t end = (offset + from.size()) / page_bytes_;
  held_.resize(std::max(held_.size(), end));
  if (!scratch_) scratch_ = open_scratch_();
  scratch_->write(offset, from);
  std::fill(held_.begin() + offset / page_bytes_, held_.begin() + end, true);
  held_bytes_ += from.size();
  return true;
} catch (const Error&) {
  return false;
}

void OverlayDevice::write(std::uint64_t offset, std::span<const std::byte> from) {
  if (!is_through_) {
    if (try_hold(offset, from)) return;
    write_through();
  }
  base_->write(offset, from);
}

void OverlayDevice::sync() {
  if (is_through_) base_->sync();
}

void OverlayDevice::resize(std::uint64_t bytes) {
  if (is_through_) return base_->resize(bytes);
  wanted_bytes_ = bytes;
}

}  // namespace belga::storage
