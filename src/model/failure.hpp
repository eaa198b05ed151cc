#pragma once

#include <string_view>

#include "belga/error.hpp"

namespace belga::model {

[[noreturn]] void fail(ErrorCode code, std::string_view subject, std::string_view cause);

// A precondition of one of the model's operations.
inline void require(bool holds, const char* rule) {
  if (!holds) fail(ErrorCode::invalid_argument, "the B-tree model forbids this", rule);
}

// An invariant of what is stored on the pages.
inline void verify(bool holds, const char* damage) {
  if (!holds) fail(ErrorCode::corruption, "the tree is damaged", damage);
}

}  // namespace belga::model
