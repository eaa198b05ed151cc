// Every format of `load`. The first byte chooses it and the options, from '0' for detection.
#include <array>

#include "fuzz/parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::array formats{"", "tsv", "mdb", "ldb", "csv", "jsonl"};
  constexpr std::array<std::optional<bool>, 3> settings{std::nullopt, true, false};
  if (size == 0) return 0;
  const std::size_t choice = static_cast<std::uint8_t>(data[0] - '0');
  const std::size_t setting = choice / formats.size();
  return belga::test::fuzz_parser<belga::test::parse_records>(
      {data + 1, data + size}, {.format = formats[choice % formats.size()],
                                .escapes = settings[setting % settings.size()],
                                .trim = settings[setting / settings.size() % settings.size()]});
}
