#include "storage/memory_device.hpp"

#include <algorithm>

#include "storage/bytes.hpp"

namespace belga::storage {

void MemoryDevice::read(std::uint64_t offset, std::span<std::byte> into) {
  const std::lock_guard lock(mutex_);
  while (!into.empty()) {
    const std::size_t chunk = offset / chunk_bytes;
    const std::size_t part = std::min(into.size(), chunk_bytes - offset % chunk_bytes);
    if (chunk < chunks_.size() && chunks_[chunk]) {
      std::memcpy(into.data(), chunks_[chunk]->data() + offset % chunk_bytes, part);
    } else {
      std::memset(into.data(), 0, part);
    }
    offset += part;
    into = into.subspan(part);
  }
}

void MemoryDevice::write(std::uint64_t offset, std::span<const std::byte> from) {
  const std::lock_guard lock(mutex_);
  size_ = std::max(size_, offset + from.size());
  chunks_.resize(divide_up(size_, chunk_bytes));
  while (!from.empty()) {
    std::unique_ptr<Chunk>& chunk = chunks_[offset / chunk_bytes];
    const std::size_t part = std::min(from.size(), chunk_bytes - offset % chunk_bytes);
    if (!chunk) chunk = std::make_unique<Chunk>();
    std::memcpy(chunk->data() + offset % chunk_bytes, from.data(), part);
    offset += part;
    from = from.subspan(part);
  }
}

std::uint64_t MemoryDevice::size() {
  const std::lock_guard lock(mutex_);
  return size_;
}

void MemoryDevice::resize(std::uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  size_ = bytes;
  chunks_.resize(divide_up(size_, chunk_bytes));
  if (size_ % chunk_bytes != 0 && chunks_.back()) {
    std::fill(chunks_.back()->begin() + size_ % chunk_bytes, chunks_.back()->end(), std::byte{0});
  }
}

}  // namespace belga::storage
