#pragma once

#include <atomic>
#include <memory>

#include "storage/bytes.hpp"
#include "storage/device.hpp"

namespace belga::storage {

struct IoCounts {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  std::uint64_t syncs = 0;
};

// What one or more counting devices have seen. It may outlive them.
struct IoTally {
  IoCounts counts() const { return {reads.load(), writes.load(), syncs.load()}; }

  std::atomic<std::uint64_t> reads{0};
  std::atomic<std::uint64_t> writes{0};
  std::atomic<std::uint64_t> syncs{0};
};

// The I/O counter: the only place where transfers are counted. A transfer moves one unit, so one
// call that moves eight pages counts eight.
class CountingDevice final : public Device {
 public:
  CountingDevice(Device& inner, std::size_t unit_bytes, IoTally& tally)
      : inner_(inner), unit_bytes_(unit_bytes), tally_(tally) {}
  CountingDevice(std::unique_ptr<Device> inner, std::size_t unit_bytes, IoTally& tally)
      : owned_(std::move(inner)), inner_(*owned_), unit_bytes_(unit_bytes), tally_(tally) {}

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    inner_.read(offset, into);
    tally_.reads += divide_up(into.size(), unit_bytes_);
  }
  void read_many(std::span<const ReadRequest> requests) override {
    inner_.read_many(requests);
    for (const ReadRequest& each : requests)
      tally_.reads += divide_up(each.into.size(), unit_bytes_);
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    inner_.write(offset, from);
    tally_.writes += divide_up(from.size(), unit_bytes_);
  }
  void write_many(std::span<const WriteRequest> requests) override {
    inner_.write_many(requests);
    for (const WriteRequest& each : requests)
      tally_.writes += divide_up(each.from.size(), unit_bytes_);
  }
  void expect_small_writes(std::uint64_t offset, std::size_t bytes,
                           std::size_t spare_bytes) noexcept override {
    inner_.expect_small_writes(offset, bytes, spare_bytes);
  }
  bool begin_sync() noexcept override { return inner_.begin_sync(); }
  void sync() override {
    inner_.sync();
    ++tally_.syncs;
  }
  std::uint64_t size() override { return inner_.size(); }
  void resize(std::uint64_t bytes) override { inner_.resize(bytes); }
  bool direct() const override { return inner_.direct(); }
  void distrust_cache(bool on) noexcept override { inner_.distrust_cache(on); }

 private:
  std::unique_ptr<Device> owned_;
  Device& inner_;
  std::size_t unit_bytes_;
  IoTally& tally_;
};

}  // namespace belga::storage
