// How an exception becomes a code and a message.
#pragma once

#include <string>
#include <type_traits>

#include "belga/belga.h"
#include "belga/error.hpp"

namespace belga::c {

struct SourceStopped {};  // Unwinds a bulk load whose source gave up.

[[noreturn]] void refuse(const std::string& cause);  // Throws an invalid_argument Error.

// For a catch block. It needs no memory.
belga_code report_exception(belga_error* error);

// The body of every function that can fail. A call that returns a bool says whether it found.
template <typename Call>
belga_code guarded(belga_error* error, const Call& call) {
  try {
    if constexpr (std::is_void_v<decltype(call())>) {
      call();
      return BELGA_OK;
    } else {
      return call() ? BELGA_OK : BELGA_ABSENT;
    }
  } catch (...) {
    return report_exception(error);
  }
}

}  // namespace belga::c
