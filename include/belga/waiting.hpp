#pragma once

#include <functional>

#include "belga/export.h"

namespace belga {

// Lets a thread give up waiting for another process. While one exists, its thread calls `check`
// when a signal interrupts such a wait, and about twenty times a second in one with a timeout. What
// `check` throws comes out of the call that waited, which has then done nothing. It must not write
// to the store.
class BELGA_API WaitHook {
 public:
  explicit WaitHook(std::function<void()> check) noexcept;
  ~WaitHook();
  WaitHook(const WaitHook&) = delete;
  WaitHook& operator=(const WaitHook&) = delete;

 private:
  std::function<void()> check_;
  const std::function<void()>* outer_;
};

}  // namespace belga
