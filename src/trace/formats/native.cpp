#include "trace/formats/native.hpp"

#include <charconv>
#include <utility>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/input/fields.hpp"
#include "trace/op_map.hpp"
#include "trace/text.hpp"
#include "trace/words.hpp"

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
      if (std::any_of(content.begin(), content.end(), is_blank)) {
        if (!read_operation(trim_start(line), request)) continue;
      } else {
        read_bare_key(content, request);
      }
      if (escapes_) decode(request);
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
    const std::optional<Meaning> meaning = native_meaning(ops_, word);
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
    if (op == Op::scan) {
      request.scan_length = amount_field(input_, take_field(line, tabs), "scan's count");
    } else if (op == Op::put && !(tabs ? line : trim(line)).empty()) {
      request.value = tabs ? take_field(line, tabs) : trim(std::exchange(line, {}));
    }
    if (!trim(line).empty()) {
      input_.reject("unexpected " + excerpt(trim(line)) + "; " + std::string(native_grammar));
    }
    return true;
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
    if (!unescape(request.text, key_) || !unescape(request.value.value_or(""), value_)) {
      input_.reject(R"(a backslash must start \t, \n, \r, \\ or \xHH)");
    }
    request.text = key_;
    if (request.value) request.value = value_;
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
};

bool needs_escapes(std::string_view bytes) {
  if (is_printable_ascii(bytes)) return bytes.ends_with(' ');
  const auto backslashes = static_cast<std::size_t>(std::count(bytes.begin(), bytes.end(), '\\'));
  return bytes.ends_with(' ') || escaped(bytes).size() != bytes.size() + backslashes;
}

void append_decimal(std::string& out, std::uint64_t number) {
  std::array<char, 20> digits;
  out.append(digits.data(),
             std::to_chars(digits.begin(), digits.end(), number).ptr - digits.data());
}

void append_field(std::string& out, std::string_view bytes, bool escaping) {
  out += '\t';
  if (!escaping) {
    out += bytes;
    return;
  }
  append_escaped(out, bytes);
  if (bytes.ends_with(' ')) out.replace(out.size() - 1, 1, "\\x20");
}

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
    } else if (parse_op_word(word) || (ops && ops->mapped(word))) {
      ++operations;
    }
  }
  if (operations == 0) return false;
  // A header above rows that start with their operation.
  std::string_view first = lines[0];
  if (is_known_name(take_word(first)) && !trim(first).empty()) return false;
  return 2 * (operations + bare_keys) >= lines.size();
}

void NativeWriter::append(std::string& out, const Request& request) {
  if (!escaping_ && (needs_escapes(request.text) || needs_escapes(request.value.value_or("")))) {
    escaping_ = true;
    (out += escapes_directive) += '\n';
  }
  if (!request.numeric) {
    out += name_of(request.op);
    append_field(out, request.text, escaping_);
  } else if (request.op == Op::get) {
    append_decimal(out, request.number);
  } else {
    append_decimal((out += name_of(request.op)) += '\t', request.number);
  }
  if (request.op == Op::put && request.value) append_field(out, *request.value, escaping_);
  if (request.op == Op::scan) append_field(out, std::to_string(request.scan_length), escaping_);
  out += '\n';
}

}  // namespace belga::trace
