#include "fuzz/parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return belga::test::fuzz_parser<belga::test::parse_trace>({data, data + size}, {});
}
