#pragma once

#include <array>
#include <span>
#include <string>

namespace belga::trace {

using Row = std::array<std::string, 2>;

// Whether the first row reads like the names of the columns: it is made of words that headers use,
// or is in some way unlike all the rows below it.
bool starts_with_names(std::span<const Row> rows);

}  // namespace belga::trace
