#include "trace/table/json_line.hpp"

#include <simdjson.h>

#include "trace/escape.hpp"
#include "trace/limits.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

using JsonType = simdjson::ondemand::json_type;

// By the grammar alone: a number may have any size, since it is never converted.
bool is_json_number(std::string_view token) {
  const auto take_one_of = [&](char one, char other) {
    const bool is_there = token.starts_with(one) || token.starts_with(other);
    if (is_there) token.remove_prefix(1);
    return is_there;
  };
  const auto take_digits = [&] {
    const std::size_t size = token.size();
    while (!token.empty() && is_digit(token[0])) token.remove_prefix(1);
    return token.size() < size;
  };
  take_one_of('-', '-');
  if (!take_one_of('0', '0') && !take_digits()) return false;
  if (take_one_of('.', '.') && !take_digits()) return false;
  if (!take_one_of('e', 'E')) return token.empty();
  take_one_of('+', '-');
  return take_digits() && token.empty();
}

bool has_only_json_escapes(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string_view::npos; at += 2) {
    const std::string_view rest = text.substr(at + 1);
    const bool is_code = rest.size() > 4 && rest[0] == 'u' && hex_byte(rest.substr(1)) >= 0 &&
                         hex_byte(rest.substr(3)) >= 0;
    if (!is_code && rest.find_first_of("\"\\/bfnrt") != 0) return false;
  }
  return true;
}

bool is_alike(std::string_view a, std::string_view b) {
  const auto plain = [](char c) { return c == ' ' || c == '-' ? '_' : lower_case(c); };
  return std::ranges::equal(a, b, {}, plain, plain);
}

}  // namespace

// simdjson checks only what is asked of it, so this asks for everything.
class JsonLine::Parser {
 public:
  Parser(const Input& input, std::vector<Node>& nodes) : input_(input), nodes_(nodes) {}

  void parse(std::string_view line) {
    if (!line.starts_with('{') || !line.ends_with('}')) {
      input_.reject(line.starts_with('[')
                        ? "this is a JSON array; make one object a line with jq -c '.[]'"
                        : "expected one whole JSON object a line, not " + excerpt(line));
    }
    padded_.resize(std::max(padded_.size(), line.size() + simdjson::SIMDJSON_PADDING));
    line.copy(padded_.data(), line.size());
    auto document = checked(parser_.iterate(padded_.data(), line.size(), padded_.size()));
    nodes_.clear();
    nodes_.emplace_back().kind = Kind::object;
    nodes_[0].text = {padded_.data(), line.size()};
    add_members(checked(document.get_object()), 1);
    nodes_[0].end = nodes_.size();
    if (document.current_location().error() == simdjson::SUCCESS) {
      input_.reject("more follows the JSON object; each needs a line of its own");
    }
  }

 private:
  // In place: copying simdjson's iterators costs as much as parsing.
  template <typename T>
  T& checked(simdjson::simdjson_result<T>& result) const {
    if (result.error() != simdjson::SUCCESS) reject(result.error());
    return result.value_unsafe();
  }

  template <typename T>
  T checked(simdjson::simdjson_result<T>&& result) const {
    if (result.error() != simdjson::SUCCESS) reject(result.error());
    return std::move(result).value_unsafe();
  }

  [[noreturn]] void reject(simdjson::error_code error) const {
    input_.reject(error == simdjson::UTF8_ERROR
                      ? "this is not UTF-8; pass --encoding, such as windows-1252"
                      : std::string("this is invalid JSON: ") + simdjson::error_message(error));
  }

  void add_members(simdjson::ondemand::object&& object, std::size_t depth) {
    for (auto result : object) {
      simdjson::ondemand::field& field = checked(result);
      add(member_name(result), field.value(), depth);
    }
  }

  // The result's unescaped_key() is called alike in every release of simdjson. The field's is not.
  std::string_view member_name(simdjson::simdjson_result<simdjson::ondemand::field>& field) const {
    const char* const start = field.value_unsafe().key().raw();
    const char* end = start;
    while (*end != '"' && *end != '\\') ++end;
    return *end == '"' ? std::string_view(start, end) : checked(field.unescaped_key());
  }

  void add(std::string_view name, simdjson::ondemand::value& value, std::size_t depth) {
    const std::string_view token = trim_end(value.raw_json_token());
    if (is_one_of(token, {"NaN", "Infinity", "-Infinity"})) {
      input_.reject("this is invalid JSON: " + excerpt(token) +
                    " is not a JSON value; write null in its place");
    }
    const JsonType type = checked(value.type());
    Node& node = nodes_.emplace_back();
    node.kind = Kind::number;
    node.name = name;
    node.text = node.token = token;
    node.end = nodes_.size();
    if (type == JsonType::object || type == JsonType::array) return add_children(value, depth + 1);
    if (type == JsonType::string) {
      node.kind = Kind::string;
      node.text = content_of(value, token, depth);
    } else if (type != JsonType::number || !is_json_number(token)) {
      if (!is_one_of(token, {"true", "false", "null"})) {
        input_.reject("this is invalid JSON: " + excerpt(token) + " is not a JSON value");
      }
      node.kind = token == "null" ? Kind::null : Kind::boolean;
    }
  }

  // Half a surrogate pair is valid JSON, though no text. Within a value it can stay as written.
  std::string_view content_of(simdjson::ondemand::value& value, std::string_view token,
                              std::size_t depth) const {
    std::string_view content = token.substr(1, token.size() - 2);
    if (content.find('\\') == std::string_view::npos) {
      checked(value.get_raw_json_string());
      return content;
    }
    const simdjson::error_code error = value.get_string().get(content);
    if (error != simdjson::SUCCESS && (depth == 1 || !has_only_json_escapes(token))) reject(error);
    return error == simdjson::SUCCESS ? content : token.substr(1, token.size() - 2);
  }

  void add_children(simdjson::ondemand::value& value, std::size_t depth) {
    if (depth > max_json_depth) {
      input_.reject("the JSON is nested deeper than the limit of " + with_commas(max_json_depth),
                    ErrorCode::limit_exceeded);
    }
    const std::size_t at = nodes_.size() - 1;
    const char* const start = nodes_[at].token.data();
    if (*start == '{') {
      add_members(checked(value.get_object()), depth);
    } else {
      simdjson::ondemand::array array = checked(value.get_array());
      for (auto element : array) add({}, checked(element), depth);
    }
    auto next_token = value.current_location();
    if (next_token.error() != simdjson::SUCCESS) reject(simdjson::INCOMPLETE_ARRAY_OR_OBJECT);
    nodes_[at].kind = *start == '{' ? Kind::object : Kind::array;
    nodes_[at].text = trim_end({start, next_token.value_unsafe()});
    nodes_[at].end = nodes_.size();
  }

  const Input& input_;
  std::vector<Node>& nodes_;
  simdjson::ondemand::parser parser_;
  std::string padded_;
};

JsonLine::JsonLine(const Input& input) : parser_(std::make_unique<Parser>(input, nodes_)) {}
JsonLine::~JsonLine() = default;

void JsonLine::parse(std::string_view line) { parser_->parse(line); }

void JsonLine::find(std::string_view path, Found& found) const {
  found.nodes.clear();
  found.is_list = false;
  follow(0, path, true, found);
  if (found.nodes.empty()) follow(0, path, false, found);
}

// Below the root, the path is what is left after the name of `from`.
void JsonLine::follow(std::size_t from, std::string_view path, bool exactly, Found& found) const {
  if (from != 0) {
    if (path.empty()) return found.nodes.push_back(from);
    if (nodes_[from].kind == Kind::array) return follow_elements(from, path, exactly, found);
    if (path[0] != '.') return;
    path.remove_prefix(1);
  }
  if (!exactly) path = trim(path);
  for_each_child(from, [&](std::size_t child) {
    const std::string_view name = exactly ? nodes_[child].name : trim(nodes_[child].name);
    const std::string_view start = path.substr(0, name.size());
    if (exactly ? start == name : is_alike(start, name)) {
      follow(child, path.substr(name.size()), exactly, found);
    }
  });
}

void JsonLine::follow_elements(std::size_t array, std::string_view path, bool exactly,
                               Found& found) const {
  const bool in_brackets = path[0] == '[' && contains(path, "]");
  if (!in_brackets && path[0] != '.') return;
  const std::string_view step = path.substr(1, path.find_first_of(in_brackets ? "]" : ".[", 1) - 1);
  const std::optional<std::uint64_t> index = parse_unsigned(step);
  if (index || is_one_of(step, {"", "*"})) path.remove_prefix(step.size() + (in_brackets ? 2 : 1));
  found.is_list |= !index;
  std::uint64_t place = 0;
  for_each_child(array, [&](std::size_t child) {
    if (!index || place++ == *index) follow(child, path, exactly, found);
  });
}

}  // namespace belga::trace
