#include <array>

#include "fuzz/parsers.hpp"

BELGA_FUZZ_PARSER(parse_trace,
                  (std::array{"oracle-general", "u32be", "u32le", "u64be", "u64le"}[size % 5]))
