// Numbers in a line. Each function rejects the line, saying what was expected there.
#pragma once

#include "trace/input/input.hpp"

namespace belga::trace {

std::uint64_t amount_field(const Input& input, std::string_view text, std::string_view what);
std::uint64_t run_length_field(const Input& input, std::string_view text);

}  // namespace belga::trace
