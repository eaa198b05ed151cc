// How the command spells names and numbers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "belga/text.hpp"

namespace belga::cli {

// In the order of Index's values.
inline const std::vector<std::string> index_names{"btree", "belga", "adaptive"};

std::string with_commas(std::uint64_t number);
std::string count_of(std::uint64_t number, const std::string& noun);  // "1 key", "1,000 keys".
std::string fixed(double number, int decimals);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");
std::string escaped(std::string_view bytes);
std::string excerpt(std::string_view bytes);  // Printable, in quotes and cut short.

}  // namespace belga::cli
