#pragma once

#include <memory>

namespace belga::test {

// Copies the object if others share it, so that it may be changed.
template <typename T>
T& unshared(std::shared_ptr<T>& shared) {
  // The count alone orders nothing. Dropping a reference comes after the reads of former owners.
  if (std::shared_ptr<T>(shared).use_count() > 2) shared = std::make_shared<T>(*shared);
  return *shared;
}

}  // namespace belga::test
