#include <simdjson.h>

#include "trace/escape.hpp"
#include "trace/table/json_pattern.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

using JsonType = simdjson::ondemand::json_type;

// One object a line. Strings give their text, and other values their JSON exactly as written.
class JsonTable : public Table {
 public:
  JsonTable(Input& input, Content content, ReadOptions options, const LineRules& rules)
      : lines_(input, rules), content_(content), options_(std::move(options)) {}

  bool next(Cells& cells) override {
    std::string_view line;
    do {
      if (!lines_.next(line)) return false;
      line = trim(line);
    } while (line.empty() || is_comment(line));
    cells.fill(std::nullopt);
    if (pattern_.match(line, cells)) return true;
    read_members(line);
    if (!names_.of(Role::key)) choose_names();
    cells.fill(std::nullopt);
    for (std::size_t at = 0; at < members_.size(); ++at) take_member(at, cells);
    require(Role::key, cells);
    if (content_ == Content::records) require(Role::value, cells);
    // Not from every line, or a file whose lines all differ would pay for both ways.
    constexpr std::uint64_t lines_between_patterns = 16;
    if (parsed_lines_++ % lines_between_patterns == 0) learn_pattern(line.size());
    return true;
  }

 private:
  struct Member {
    std::string_view name;
    std::string_view text;
    JsonType type;
    std::string_view token;  // As it stands in padded_, if it is a string or number.
  };

  bool is_comment(std::string_view line) const {
    return content_ == Content::requests && (line.starts_with('#') || line.starts_with("//"));
  }

  template <typename T>
  T checked(simdjson::simdjson_result<T> result) const {
    if (result.error() != simdjson::SUCCESS) {
      const bool encoding = result.error() == simdjson::UTF8_ERROR;
      lines_.input().fail(encoding ? "this is not UTF-8; pass --encoding, such as windows-1252"
                                   : std::string("this is not one whole JSON object: ") +
                                         simdjson::error_message(result.error()));
    }
    return std::move(result).value_unsafe();
  }

  void read_members(std::string_view line) {
    if (!line.starts_with('{') || !line.ends_with('}')) {
      lines_.input().fail(line.starts_with('[')
                              ? "this is a JSON array; make one object a line with jq -c '.[]'"
                              : "expected one whole JSON object a line, not " + excerpt(line));
    }
    padded_.resize(std::max(padded_.size(), line.size() + simdjson::SIMDJSON_PADDING));
    line.copy(padded_.data(), line.size());
    auto document = checked(parser_.iterate(padded_.data(), line.size(), padded_.size()));
    members_.clear();
    for (auto result : checked(document.get_object())) {
      simdjson::ondemand::field field = checked(std::move(result));
      const std::string_view name = checked(field.unescaped_key());
      const JsonType type = checked(field.value().type());
      const std::string_view token = trim_end(field.value().raw_json_token());
      members_.push_back({name, text_of(field.value(), type, token), type, token});
    }
    if (document.current_location().error() == simdjson::SUCCESS) {
      lines_.input().fail("more follows the JSON object; each needs a line of its own");
    }
  }

  std::string_view text_of(simdjson::ondemand::value& value, JsonType type,
                           std::string_view token) const {
    if (type == JsonType::string) return checked(value.get_string());
    if (type == JsonType::object) return closed(checked(checked(value.get_object()).raw_json()));
    if (type == JsonType::array) return closed(checked(checked(value.get_array()).raw_json()));
    if (type == JsonType::number ? !parse_unsigned(token) && !parse_real(token)
                                 : !is_one_of(token, {"true", "false", "null"})) {
      lines_.input().fail(excerpt(token) + " is not a JSON value");
    }
    return token;
  }

  // simdjson 3.0 runs on to the token after an object or array.
  static std::string_view closed(std::string_view raw) {
    int depth = 0;
    bool in_string = false;
    for (std::size_t at = 0; at < raw.size(); ++at) {
      const char c = raw[at];
      if (c == '\\') ++at;
      if (c == '"') in_string = !in_string;
      if (in_string) continue;
      if (c == '{' || c == '[') ++depth;
      if ((c == '}' || c == ']') && --depth == 0) return raw.substr(0, at + 1);
    }
    return raw;
  }

  void choose_names() {
    std::vector<Column> columns;
    columns.reserve(members_.size());
    for (const Member& member : members_) {
      columns.push_back({std::string(member.name), {std::string(member.text)}});
    }
    const ByRole<std::size_t> chosen = choose_columns(columns, content_, options_, lines_.input());
    for (std::size_t role = 0; role < role_count; ++role) {
      if (chosen[role]) names_[role] = columns[*chosen[role]].name;
    }
  }

  // A field that the first object lacked, such as a value or a scan's length, counts by its name.
  std::optional<Role> role_of(std::string_view name) const {
    const auto exact = std::find(names_.begin(), names_.end(), name);
    if (exact != names_.end()) return static_cast<Role>(exact - names_.begin());
    const std::optional<Role> role = role_by_name(name, content_, options_);
    if (!role || !names_.of(*role)) return role;
    return plain_name(*names_.of(*role)) == plain_name(name) ? role : std::nullopt;
  }

  void take_member(std::size_t at, Cells& cells) {
    const Member& member = members_[at];
    if (at == seen_.size()) seen_.emplace_back(member.name, role_of(member.name));
    if (seen_[at].first != member.name)
      seen_[at] = {std::string(member.name), role_of(member.name)};
    const std::optional<Role> role = seen_[at].second;
    if (!role) return;
    if (cells.of(*role)) lines_.input().fail("the field " + excerpt(member.name) + " stands twice");
    if (role == Role::key && member.type != JsonType::string && member.type != JsonType::number) {
      lines_.input().fail("the key " + excerpt(member.text) + " is neither a string nor a number");
    }
    if (member.type != JsonType::null || content_ == Content::records) {
      cells.of(*role) = member.text;
    }
  }

  void learn_pattern(std::size_t line_bytes) {
    std::vector<JsonPattern::Hole> holes;
    const char* done = padded_.data();
    for (std::size_t at = 0; at < members_.size(); ++at) {
      const Member& member = members_[at];
      const bool is_string = member.type == JsonType::string;
      if (is_string || member.type == JsonType::number) {
        const std::size_t quote = is_string ? 1 : 0;
        holes.push_back({{done, member.token.data() + quote}, is_string, seen_[at].second});
        done = member.token.data() + member.token.size() - quote;
      } else if (seen_[at].second) {
        return;
      }
    }
    pattern_ = {std::move(holes),
                std::string(padded_, done - padded_.data(), line_bytes - (done - padded_.data()))};
  }

  void require(Role role, const Cells& cells) const {
    if (names_.of(role) && !cells.of(role)) {
      lines_.input().fail("the field " + excerpt(*names_.of(role)) + " is missing");
    }
  }

  Lines lines_;
  Content content_;
  ReadOptions options_;
  simdjson::ondemand::parser parser_;
  std::string padded_;
  std::vector<Member> members_;
  JsonPattern pattern_;
  std::uint64_t parsed_lines_ = 0;
  ByRole<std::string> names_{};
  std::vector<std::pair<std::string, std::optional<Role>>> seen_;  // The last name at each place.
};

}  // namespace

std::unique_ptr<Table> open_json_table(Input& input, Content content, const ReadOptions& options,
                                       const LineRules& rules) {
  return std::make_unique<JsonTable>(input, content, options, rules);
}

// Keys such as "{user}:1" and "[a]" are not JSON.
bool looks_like_json(std::string_view first_line) {
  first_line = trim(first_line);
  if (first_line == "[" || first_line == "{") return true;
  if (first_line.starts_with('[')) first_line = trim(first_line.substr(1));
  return first_line.starts_with('{') && trim(first_line.substr(1)).starts_with('"');
}

}  // namespace belga::trace
