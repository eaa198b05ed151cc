// The traces of the ARC paper: a first block, a count of blocks, and two numbers that are ignored.
#include <limits>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/input/fields.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class ArcReader : public Reader {
 public:
  explicit ArcReader(Input& input) : input_(input), lines_(input) {}

  bool next(Request& request) override {
    while (left_ == 0) {
      std::string_view line;
      if (!lines_.next(line)) return false;
      line = trim_start(line);
      if (!line.empty() && line[0] != '#') read_run(line);
    }
    --left_;
    request = {.numeric = true, .number = block_++};
    return true;
  }

 private:
  void read_run(std::string_view line) {
    const std::string_view start = take_word(line);
    const std::optional<std::uint64_t> block = parse_unsigned(start);
    if (!block)
      input_.reject("the start " + excerpt(start) + " is not a number from 0 to 2^64 - 1");
    const std::uint64_t count = run_length_field(input_, take_word(line));
    if (count != 0 && count - 1 > std::numeric_limits<std::uint64_t>::max() - *block) {
      input_.reject("the run goes past the largest key, 2^64 - 1");
    }
    // Without this, a file cut inside its last count would pass.
    const std::string_view third = take_word(line);
    if (take_word(line).empty() || !trim(line).empty()) {
      input_.reject("an ARC line has four numbers: start, count and two that are ignored");
    }
    if (third != "0") {
      input_.warn(
          "the third number is not always 0, as it is in ARC's traces; if it is an operation, pass "
          "--format csv with --key-column and --op-column");
    }
    block_ = *block;
    left_ = count;
  }

  Input& input_;
  Lines lines_;
  std::uint64_t block_ = 0;
  std::uint64_t left_ = 0;
};

}  // namespace

std::unique_ptr<Reader> read_arc(Input& input, const ReadOptions& /*options*/) {
  return std::make_unique<ArcReader>(input);
}

bool is_four_numbers(std::string_view line) {
  for (int word = 0; word < 4; ++word) {
    if (!parse_unsigned(take_word(line))) return false;
  }
  return trim(line).empty();
}

// In the published traces the third number is 0, and the fourth is 0 or counts the lines.
std::string why_not_arc(const HeadLines& lines) {
  bool third_is_zero = true;
  std::size_t strays = 0;
  std::uint64_t previous = 0;
  for (std::string_view line : lines) {
    if (!is_four_numbers(line)) continue;
    take_word(line);
    take_word(line);
    third_is_zero &= take_word(line) == "0";
    const std::uint64_t fourth = parse_unsigned(take_word(line)).value();
    strays += fourth != 0 && fourth <= previous ? 1 : 0;
    previous = fourth;
  }
  std::vector<std::string> reasons;
  if (!third_is_zero) reasons.emplace_back("the third number is not always 0");
  if (10 * strays > lines.size()) {
    reasons.emplace_back("the fourth number is neither 0 nor a request number");
  }
  return join(reasons, ", and ");
}

}  // namespace belga::trace
