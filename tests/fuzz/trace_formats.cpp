// The first line of an input is "FORMAT KEY-COLUMN OP-MAP", or the start of that. The rest is the
// trace.
#include "fuzz/parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace belga;
  const std::string bytes(data, data + size);
  const std::size_t end = bytes.find('\n');
  if (end == std::string::npos) return 0;
  std::string_view line = std::string_view(bytes).substr(0, end);
  trace::ReadOptions options;
  for (std::string* option : {&options.format, &options.key_column, &options.op_map}) {
    *option = trace::take_word(line);
  }
  if (options.key_column == "-") options.key_column.clear();
  return test::fuzz_parser<test::parse_trace>(bytes.substr(end + 1), options);
}
