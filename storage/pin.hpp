#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "storage/page_id.hpp"

namespace belga::storage {

// Keeps one page in its frame of the buffer pool for as long as it lives.
class Pin {
 public:
  Pin() = default;
  Pin(Pin&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), count_(std::exchange(other.count_, nullptr)) {}
  Pin& operator=(Pin&& other) noexcept {
    if (this != &other) {
      release();
      data_ = std::exchange(other.data_, nullptr);
      count_ = std::exchange(other.count_, nullptr);
    }
    return *this;
  }
  ~Pin() { release(); }

  explicit operator bool() const { return data_ != nullptr; }
  const std::byte* data() const { return data_; }
  // For a page that was pinned for writing.
  std::byte* mutable_data() const { return data_; }

  // Hides the first bytes of the page from whoever gets the pin next.
  void skip(std::size_t bytes) { data_ += bytes; }

  void release() {
    if (count_ != nullptr) count_->fetch_sub(1, std::memory_order_release);
    data_ = nullptr;
    count_ = nullptr;
  }

 private:
  friend class BufferPool;
  using Count = std::atomic<std::uint16_t>;
  Pin(std::byte* data, Count* count) : data_(data), count_(count) {}

  std::byte* data_ = nullptr;
  Count* count_ = nullptr;
};

}  // namespace belga::storage
