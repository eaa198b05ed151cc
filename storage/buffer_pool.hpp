#pragma once

#include "storage/device.hpp"
#include "storage/pin.hpp"

namespace belga::storage {

class BufferPool {
 public:
  static constexpr std::size_t min_frames = 3;
  std::size_t page_bytes() const;
  std::size_t frames() const;
  Pin read(PageId page);
  Pin write(PageId page);
  Pin create(PageId page);
  void discard(PageId page);
  void flush();  // Writes back every dirty page.
  void clear();  // Flushes, then empties the pool.
};

}  // namespace belga::storage
