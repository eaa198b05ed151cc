// The traces of the ARC paper: a first block, a count of blocks, and two numbers that are ignored.
#include <limits>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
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
    if (!block) input_.fail("the start " + excerpt(start) + " is not a number from 0 to 2^64 - 1");
    block_ = *block;
    left_ = run_length_field(input_, take_word(line));
    if (left_ != 0 && left_ - 1 > std::numeric_limits<std::uint64_t>::max() - block_) {
      input_.fail("the run goes past the largest key, 2^64 - 1");
    }
    // Without this, a file cut inside its last count would pass.
    const bool has_third = !take_word(line).empty();
    if (!has_third || take_word(line).empty() || !trim(line).empty()) {
      input_.fail("an ARC line has four numbers: start, count and two that are ignored");
    }
  }

  Input& input_;
  Lines lines_;
  std::uint64_t block_ = 0;
  std::uint64_t left_ = 0;
};

// The third number is 0 in the published traces, and that tells them from other rows of four.
bool is_arc_line(std::string_view line) {
  return parse_unsigned(take_word(line)) && parse_unsigned(take_word(line)) &&
         take_word(line) == "0" && parse_unsigned(take_word(line)) && trim(line).empty();
}

}  // namespace

std::unique_ptr<Reader> read_arc(Input& input, const ReadOptions& /*options*/) {
  return std::make_unique<ArcReader>(input);
}

bool looks_like_arc(const HeadLines& lines) {
  const auto matches = std::count_if(lines.begin(), lines.end(), is_arc_line);
  return 2 * static_cast<std::size_t>(matches) > lines.size() && is_arc_line(lines[0]);
}

}  // namespace belga::trace
