#pragma once

#include "c/arguments.hpp"

namespace belga::c {

Options store_options(const belga_option* options, std::size_t count);

TableOptions table_options(const belga_option* options, std::size_t count);

// For a call whose one option is BELGA_OPTION_COMPRESS.
bool compress_option(const belga_option* options, std::size_t count, bool otherwise);

}  // namespace belga::c
