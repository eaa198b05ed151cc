#include "trace/formats/native.hpp"

#include <utility>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/input/fields.hpp"
#include "trace/op_map.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::string_view native_grammar =
    "a line is KEY, get KEY, put KEY [VALUE], del KEY or scan KEY COUNT, with tabs between the "
    "fields if a key has spaces";

bool every_line_ends_in_a_space(Input& input) {
  const HeadLines lines = head_lines(input);
  return lines.size() > 1 && std::all_of(lines.begin(), lines.end(),
                                         [](std::string_view line) { return line.ends_with(' '); });
}

// The short codes of a table are not operations here, unless the user maps them.
std::optional<Meaning> native_meaning(const std::optional<OpMap>& ops, std::string_view word) {
  if (const std::optional<Meaning> meaning = ops ? ops->mapped(word) : std::nullopt) return meaning;
  if (const std::optional<Op> op = parse_op_word(word)) return Meaning{*op};
  return ops ? ops->otherwise() : std::nullopt;
}

std::optional<OpMap> given_op_map(const ReadOptions& options) {
  return options.op_map.empty() ? std::nullopt : std::optional(OpMap(options.op_map));
}

// A key such as "read:later" is not.
bool is_detailed(std::string_view word) {
  const std::vector<std::string_view> parts = split(word, ':');
  const auto is_detail = [](std::string_view part) {
    return parse_unsigned(part) || std::ranges::count(detail_words, part, &DetailWord::word) > 0;
  };
  return parts.size() > 1 && parse_op_word(parts[0]) &&
         std::all_of(parts.begin() + 1, parts.end(), is_detail);
}

class NativeReader : public Reader {
 public:
  NativeReader(Input& input, const ReadOptions& options)
      : input_(input),
        padded_(every_line_ends_in_a_space(input)),
        lines_(input),
        comments_(options.comments),
        ops_(given_op_map(options)) {
    if (padded_) input.note("the space that ends every line taken as padding");
  }

  bool next(Request& request) override {
    std::string_view line;
    while (lines_.next(line)) {
      if (padded_ && line.ends_with(' ')) line.remove_suffix(1);
      const std::string_view content = trim(line);
      if (skips(content)) continue;
      request = {};
      details_ = {};
      if (std::any_of(content.begin(), content.end(), is_blank)) {
        if (!read_operation(trim_start(line), request)) continue;
      } else {
        read_bare_key(content, request);
      }
      if (escapes_) decode(request);
      if (batch_left_ != 0) join_batch(request);
      return true;
    }
    return false;
  }

 private:
  // LIRS traces separate their parts with a star.
  bool skips(std::string_view content) {
    if (content.empty() || content == "*") return true;
    if (content[0] != '#' || !comments_) return false;
    if (content == escapes_directive) {
      escapes_ = true;
    } else if (content == store_keys_directive) {
      has_store_keys_ = true;
    } else if (content.starts_with(directive_start)) {
      input_.note(printable(content.substr(directive_start.size(), 60)));
    } else {
      input_.note("comments skipped");
    }
    return true;
  }

  // In a list of words "get" is a key. Among operations it is a line that was cut short.
  void read_bare_key(std::string_view key, Request& request) const {
    if (seen_operation_ && parse_op_word(key)) input_.reject(excerpt(key) + " needs a key");
    request.text = key;
  }

  bool read_operation(std::string_view line, Request& request) {
    const bool tabs = contains(trim_end(line), "\t");
    const std::string_view word = take_field(line, tabs);
    std::optional<Meaning> meaning = native_meaning(ops_, word);
    if (!meaning && word == "batch") {
      batch_left_ = amount_field(input_, line, "batch's count");
      return false;
    }
    if (!meaning) meaning = read_details(word, request);
    if (!meaning) {
      input_.reject("unknown operation " + excerpt(word) + "; " + std::string(native_grammar) +
                    ", and --op-map gives other words a meaning");
    }
    seen_operation_ = true;
    if (meaning->skip) {
      input_.skip("for the operation " + excerpt(word));
      return false;
    }
    const Op op = request.op = meaning->op;
    request.text = take_field(line, tabs);
    if (request.text.empty()) input_.reject(excerpt(word) + " needs a key");
    if (op == Op::scan)
      request.scan_length = amount_field(input_, take_field(line, tabs), "scan's count");
    if (!(tabs ? line : trim(line)).empty()) {
      if (op == Op::put) {
        request.value = tabs ? take_field(line, tabs) : trim(std::exchange(line, {}));
      } else if (details_.is_range || (op == Op::scan && has_store_keys_)) {
        details_.end = take_field(line, tabs);
      }
    }
    if (!trim(line).empty()) {
      input_.reject("unexpected " + excerpt(trim(line)) + "; " + std::string(native_grammar));
    }
    return true;
  }

  // The word is an operation and what follows it after colons, as in "get:100" or "scan:back:keys".
  std::optional<Meaning> read_details(std::string_view word, Request& request) {
    if (!is_detailed(word)) return std::nullopt;
    const std::vector<std::string_view> parts = split(word, ':');
    const Op op = parse_op_word(parts[0]).value();
    for (const std::string_view part : std::span(parts).subspan(1)) {
      const auto known = std::ranges::find(detail_words, part, &DetailWord::word);
      if (known != detail_words.end()) {
        details_.*known->flag = true;
      } else {
        request.value_bytes = parse_unsigned(part);
      }
    }
    if (details_.is_range && op != Op::del) return std::nullopt;
    if (details_.is_range && !has_store_keys_)
      input_.reject("a range needs the line '" + std::string(store_keys_directive) + "' above it");
    return Meaning{op};
  }

  void join_batch(const Request& request) {
    if (request.op != Op::put && request.op != Op::del) {
      batch_left_ = 0;
      input_.reject("a batch holds only puts and dels, and this one is not over");
    }
    details_.joins_next = --batch_left_ != 0;
  }

  // Leaves the tab after the field, so that an empty value differs from none.
  static std::string_view take_field(std::string_view& line, bool tabs) {
    if (!tabs) return take_word(line);
    if (line.starts_with('\t')) line.remove_prefix(1);
    const std::string_view field = line.substr(0, line.find('\t'));
    line.remove_prefix(field.size());
    return field;
  }

  void decode(Request& request) {
    if (!unescape(request.text, key_) || !unescape(request.value.value_or(""), value_) ||
        !unescape(details_.end.value_or(""), end_)) {
      input_.reject(R"(a backslash must start \t, \n, \r, \\ or \xHH)");
    }
    request.text = key_;
    if (request.value) request.value = value_;
    if (details_.end) details_.end = end_;
  }

  Input& input_;
  bool padded_;
  Lines lines_;
  bool comments_;
  std::optional<OpMap> ops_;
  bool seen_operation_ = false;
  bool escapes_ = false;
  std::string key_;
  std::string value_;
  std::string end_;
  std::uint64_t batch_left_ = 0;
};

}  // namespace

std::unique_ptr<Reader> read_native(Input& input, const ReadOptions& options) {
  return std::make_unique<NativeReader>(input, options);
}

bool looks_like_native_operations(const HeadLines& lines, const ReadOptions& options) {
  const std::optional<OpMap> ops = given_op_map(options);
  std::size_t operations = 0;
  std::size_t bare_keys = 0;
  for (std::string_view line : lines) {
    const std::string_view word = take_word(line);
    if (trim(line).empty()) {
      bare_keys += word.find_first_of(",;|") == std::string_view::npos ? 1 : 0;
    } else if (parse_op_word(word) || is_detailed(word) || (ops && ops->mapped(word))) {
      ++operations;
    }
  }
  if (operations == 0) return false;
  // A header above rows that start with their operation.
  std::string_view first = lines[0];
  if (is_known_name(take_word(first)) && !trim(first).empty()) return false;
  return 2 * (operations + bare_keys) >= lines.size();
}

}  // namespace belga::trace
