// Every format of `load`. The first byte chooses one, from '0' for detection.
#include <array>

#include "fuzz/parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::array formats{"", "tsv", "mdb", "ldb", "csv", "jsonl"};
  if (size == 0) return 0;
  return belga::test::fuzz_parser<belga::test::parse_records>(
      data + 1, size - 1, formats[static_cast<std::uint8_t>(data[0] - '0') % formats.size()]);
}
