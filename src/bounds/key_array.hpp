#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

namespace belga::bounds {

// One zeroed number for each of 0..keys+1. The kernel backs only the pages that are touched, so a
// short trace over two billion keys is cheap, which it would not be with a vector.
template <typename T>
class KeyArray {
 public:
  explicit KeyArray(std::uint64_t keys)
      : items_(static_cast<T*>(std::calloc(keys + 2, sizeof(T)))) {
    if (!items_) throw std::bad_alloc();
  }

  T& operator[](std::uint64_t key) { return items_.get()[key]; }

 private:
  struct Free {
    void operator()(T* items) const { std::free(items); }
  };
  std::unique_ptr<T, Free> items_;
};

}  // namespace belga::bounds
