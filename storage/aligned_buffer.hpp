#pragma once

#include <cstddef>
#include <span>

namespace belga::storage {

// Zeroed memory that is aligned for direct I/O, and costs nothing until it is touched.
class AlignedBuffer {
 public:
  explicit AlignedBuffer(std::size_t bytes);
  ~AlignedBuffer();
  AlignedBuffer(const AlignedBuffer&) = delete;
  AlignedBuffer& operator=(const AlignedBuffer&) = delete;

  std::byte* data() const { return data_; }
  std::size_t size() const { return size_; }
  std::span<std::byte> span() const { return {data_, size_}; }

  // A forked child then finds it zeroed, and shares no page of it. False if the kernel cannot.
  bool wipe_in_children() const;

  // Returns the memory behind a part that will not be used again.
  static void give_back(std::span<std::byte> part);

 private:
  std::byte* data_;
  std::size_t size_;
};

}  // namespace belga::storage
