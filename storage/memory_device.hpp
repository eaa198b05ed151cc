#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <vector>

#include "storage/device.hpp"

namespace belga::storage {

// A device in RAM, for counting transfers without waiting for them.
class MemoryDevice final : public Device {
 public:
  void read(std::uint64_t offset, std::span<std::byte> into) override;
  void write(std::uint64_t offset, std::span<const std::byte> from) override;
  void sync() override {}
  std::uint64_t size() override;
  void resize(std::uint64_t bytes) override;

 private:
  static constexpr std::size_t chunk_bytes = std::size_t{64} << 10;
  using Chunk = std::array<std::byte, chunk_bytes>;

  std::mutex mutex_;
  std::vector<std::unique_ptr<Chunk>> chunks_;  // Null where nothing was written.
  std::uint64_t size_ = 0;
};

}  // namespace belga::storage
