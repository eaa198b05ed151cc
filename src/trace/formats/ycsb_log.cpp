// What YCSB's "basic" binding prints: OPERATION TABLE KEY, among properties and statistics.
#include "trace/formats/formats.hpp"
#include "trace/input/fields.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

std::optional<Op> ycsb_operation(std::string_view word) {
  if (word == "READ") return Op::get;
  if (word == "UPDATE" || word == "INSERT") return Op::put;
  if (word == "DELETE") return Op::del;
  if (word == "SCAN") return Op::scan;
  return std::nullopt;
}

// Messages such as "Insert failed, retrying" also stand in a log, so an operation in another letter
// case counts only if the rest of its line has the right shape.
std::optional<Op> take_logged_operation(std::string_view& line) {
  const std::string_view word = take_word(line);
  if (const std::optional<Op> op = ycsb_operation(word)) return op;
  const std::optional<Op> op = parse_op_word(word);
  if (!op) return std::nullopt;
  std::string_view rest = line;
  const bool plain_table = take_word(rest).find_first_of(",:") == std::string_view::npos;
  const bool has_key = !take_word(rest).empty();
  if (op == Op::scan) take_word(rest);
  rest = trim(rest);
  return plain_table && has_key && (rest.empty() || rest[0] == '[') ? op : std::nullopt;
}

class YcsbLogReader : public Reader {
 public:
  explicit YcsbLogReader(Input& input) : input_(input), lines_(input) {}

  bool next(Request& request) override {
    std::string_view line;
    while (lines_.next(line)) {
      const std::optional<Op> op = take_logged_operation(line);
      if (!op) continue;
      take_word(line);
      request = {.op = *op, .text = take_word(line)};
      if (request.text.empty()) input_.reject("expected a table and a key after the operation");
      if (op == Op::scan)
        request.scan_length = amount_field(input_, take_word(line), "scan's count");
      return true;
    }
    return false;
  }

 private:
  Input& input_;
  Lines lines_;
};

bool marks_a_ycsb_log(std::string_view line) {
  if (line.starts_with("***************** properties") || line.starts_with("[OVERALL],")) {
    return true;
  }
  if (contains(line, "\t") || !take_logged_operation(line)) return false;
  const bool usual_table = take_word(line) == "usertable";
  const std::string_view key = take_word(line);
  return (usual_table && !key.empty()) ||
         (contains(line, " [ ") && trim(line).ends_with(']') && key != "[");
}

}  // namespace

std::unique_ptr<Reader> read_ycsb_log(Input& input, const ReadOptions& /*options*/) {
  return std::make_unique<YcsbLogReader>(input);
}

// A native "get KEY" would be skipped as a message, so one such line rules a log out.
bool looks_like_ycsb_log(const HeadLines& lines) {
  const auto is_native = [](std::string_view line) {
    return is_one_of(take_word(line), {"get", "put", "del"});
  };
  return std::any_of(lines.begin(), lines.end(), marks_a_ycsb_log) &&
         std::none_of(lines.begin(), lines.end(), is_native);
}

}  // namespace belga::trace
