#pragma once

#include <pthread.h>

namespace belga::storage {

// Defers pthread_cancel to the host's next cancellation point. Every wait and every system call
// of the library that is one stands under this, so no thread is ever unwound from inside a commit
// or a destructor.
class Uncancellable {
 public:
  Uncancellable() noexcept { ::pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before_); }
  ~Uncancellable() { ::pthread_setcancelstate(before_, &before_); }
  Uncancellable(const Uncancellable&) = delete;
  Uncancellable& operator=(const Uncancellable&) = delete;

 private:
  int before_ = PTHREAD_CANCEL_ENABLE;
};

}  // namespace belga::storage
