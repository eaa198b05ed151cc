#pragma once

#include <atomic>
#include <mutex>

#include "storage/descriptor.hpp"

namespace belga::store {

// The file that a recorder writes. It holds only whole lines, and any thread may add to it.
class TraceFile {
 public:
  ~TraceFile() { close(); }

  void create(const std::filesystem::path& path, unsigned permissions, std::uint64_t max_bytes);
  bool is_open() const noexcept { return is_open_.load(std::memory_order_relaxed); }
  std::uint64_t bytes() const noexcept { return bytes_.load(std::memory_order_relaxed); }

  // It closes the file if they would pass its limit, or cannot be written.
  void add(std::string_view lines) noexcept;
  // A cause is logged, and noted in the file if that can still be written.
  void close(std::string_view cause = {}) noexcept;

 private:
  void close_locked(std::string_view cause) noexcept;
  int flush() noexcept;  // Returns errno, or 0.

  std::mutex mutex_;
  std::atomic<bool> is_open_ = false;
  std::atomic<std::uint64_t> bytes_ = 0;  // With those that are still in the buffer.
  storage::Descriptor file_;
  std::string name_;
  std::uint64_t max_bytes_ = 0;
  std::string buffer_;
};

}  // namespace belga::store
