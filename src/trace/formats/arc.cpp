// The traces of the ARC paper: a first block, a count of blocks, and two numbers that are ignored.
#include <array>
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
    const std::string_view fourth = take_word(line);
    if (fourth.empty() || !trim(line).empty()) {
      input_.reject("an ARC line has four numbers: start, count and two that are ignored");
    }
    const std::uint64_t number = parse_unsigned(fourth).value_or(0);
    if (third != "0" && number <= number_ && input_.line() > 1) {
      input_.warn(
          "the third number is not always 0, and the fourth does not count the requests; if this "
          "is no ARC trace, pass --key-column and --op-column");
    }
    number_ = number;
    block_ = *block;
    left_ = count;
  }

  Input& input_;
  Lines lines_;
  std::uint64_t block_ = 0;
  std::uint64_t left_ = 0;
  std::uint64_t number_ = 0;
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

// In the published traces the fourth number counts the lines, or is 0 like the third. Where the
// third is not 0 it could be an operation, and then the first must not rise as a time does.
std::string why_not_arc(const HeadLines& lines) {
  bool third_is_zero = true;
  bool first_rises = true;
  std::size_t strays = 0;
  std::array<std::uint64_t, 4> previous{};
  for (std::string_view line : lines) {
    if (!is_four_numbers(line)) continue;
    std::array<std::uint64_t, 4> numbers{};
    for (std::uint64_t& number : numbers) number = parse_unsigned(take_word(line)).value();
    first_rises &= numbers[0] >= previous[0];
    third_is_zero &= numbers[2] == 0;
    strays += (numbers[2] != 0 || numbers[3] != 0) && numbers[3] <= previous[3] ? 1 : 0;
    previous = numbers;
  }
  const bool counts_lines = 10 * strays <= lines.size();
  if (counts_lines && (third_is_zero || !first_rises)) return "";
  std::vector<std::string> reasons;
  if (!third_is_zero) reasons.emplace_back("the third number is not always 0");
  if (!counts_lines) {
    reasons.emplace_back("the fourth number is neither 0 nor a request number");
  }
  return join(reasons, ", and ");
}

}  // namespace belga::trace
