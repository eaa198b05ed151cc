#pragma once

#include <stdexcept>
#include <string>

#include "belga/export.h"

namespace belga {

enum class BELGA_API ErrorCode {
  invalid_argument,     // An option, input or call that cannot work.
  limit_exceeded,       // The message names the limit.
  not_found,            // No such file.
  locked,               // Another writer has the store, or the turn to write.
  read_only,            // A write to a store opened read-only.
  not_a_store,          // The file is something else, and was left untouched.
  unsupported_version,  // The store was written by a newer release.
  corruption,           // Stored bytes are damaged; the message says where.
  disk_full,            // The write did not happen; nothing was lost.
  io,                   // Any other failure of the operating system.
};

// The one exception type of the library. what() is a single line that names the cause.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

  ErrorCode code() const noexcept { return code_; }

 private:
  ErrorCode code_;
};

}  // namespace belga
