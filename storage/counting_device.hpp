#pragma once

#include <atomic>

#include "storage/bytes.hpp"
#include "storage/device.hpp"

namespace belga::storage {

struct IoCounts {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  std::uint64_t syncs = 0;
};

// The I/O counter: the only place where transfers are counted. A transfer moves one unit, so one
// call that moves eight pages counts eight.
class CountingDevice final : public Device {
 public:
  CountingDevice(Device& inner, std::size_t unit_bytes) : inner_(inner), unit_bytes_(unit_bytes) {}

  IoCounts counts() const { return {reads_.load(), writes_.load(), syncs_.load()}; }
  // For a file that tells its page size only once its header is read. Not thread-safe.
  void set_unit_bytes(std::size_t unit_bytes) { unit_bytes_ = unit_bytes; }

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    inner_.read(offset, into);
    reads_ += divide_up(into.size(), unit_bytes_);
  }
  void read_many(std::span<const ReadRequest> requests) override {
    inner_.read_many(requests);
    for (const ReadRequest& each : requests) reads_ += divide_up(each.into.size(), unit_bytes_);
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    inner_.write(offset, from);
    writes_ += divide_up(from.size(), unit_bytes_);
  }
  void sync() override {
    inner_.sync();
    ++syncs_;
  }
  std::uint64_t size() override { return inner_.size(); }
  void resize(std::uint64_t bytes) override { inner_.resize(bytes); }
  bool direct() const override { return inner_.direct(); }

 private:
  Device& inner_;
  std::size_t unit_bytes_;
  std::atomic<std::uint64_t> reads_{0};
  std::atomic<std::uint64_t> writes_{0};
  std::atomic<std::uint64_t> syncs_{0};
};

}  // namespace belga::storage
