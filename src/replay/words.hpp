// What this layer's options, figures and messages are spelled with.
#pragma once

#include <array>
#include <charconv>
#include <string>
#include <vector>

#include "belga/error.hpp"

namespace belga::replayer {

// In the order of the enumerations' values.
inline const std::vector<std::string> index_names{"btree", "belga", "adaptive"};
inline const std::vector<std::string> device_names{"direct", "buffered", "memory"};

[[noreturn]] inline void refuse(const std::string& cause) {
  throw Error(ErrorCode::invalid_argument, cause);
}

inline std::string fixed(double number, int decimals) {
  std::array<char, 400> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), number, std::chars_format::fixed, decimals).ptr};
}

}  // namespace belga::replayer
