#include "fuzz/parsers.hpp"

BELGA_FUZZ_PARSER(parse_records, "")
