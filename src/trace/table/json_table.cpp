#include <unordered_set>
#include <utility>

#include "trace/escape.hpp"
#include "trace/table/joined_key.hpp"
#include "trace/table/json_columns.hpp"
#include "trace/table/json_pattern.hpp"
#include "trace/table/table.hpp"
#include "trace/text.hpp"
#include "trace/words.hpp"

namespace belga::trace {
namespace {

using JsonKind = JsonLine::Kind;

// A data file may be a live pipe, so its first object has to do.
std::vector<std::string> sample_json_lines(Input& input, Content content) {
  constexpr std::size_t most_lines = 200;
  if (content == Content::records) return {};
  const std::vector<std::string_view> lines = head_lines(input);
  return {lines.begin(), lines.begin() + std::min(lines.size(), most_lines)};
}

// One object a line. Strings give their text, and other values their JSON exactly as written.
// In a trace, a list gives a row for each element.
class JsonTable : public Table {
 public:
  JsonTable(Input& input, Content content, ReadOptions options, const LineRules& rules)
      : input_(input),
        samples_(sample_json_lines(input, content)),
        lines_(input, rules),
        content_(content),
        options_(std::move(options)),
        line_(input) {}

  bool next(Cells& cells) override {
    while (row_ == rows_) {
      std::string_view line;
      if (!lines_.next(line)) return false;
      line = trim(line);
      if (line.empty() || is_comment(line)) continue;
      std::fill(texts_.begin(), texts_.end(), std::nullopt);
      whole_line_ = line;
      if (pattern_.match(line, texts_)) return give(cells);
      read_line(line);
    }
    for (std::size_t at = 0; at < fields_.size(); ++at) texts_[at] = text_of(fields_[at]);
    ++row_;
    return give(cells);
  }

 private:
  struct ChosenField {
    Role role;
    std::string path;
    bool is_name = path.find_first_of(".[") == std::string::npos;
    JsonLine::Found found = {};
  };

  bool is_comment(std::string_view line) const {
    return content_ == Content::requests && (line.starts_with('#') || line.starts_with("//"));
  }

  bool give(Cells& cells) {
    for (std::size_t at = choice_.key.size(); at < fields_.size(); ++at) {
      cells.of(fields_[at].role) = texts_[at];
    }
    if (choice_.takes_whole_row) cells.of(Role::value) = whole_line_;
    cells.of(Role::key) = key_.join(input_, [&](std::size_t at) { return *texts_[at]; });
    return true;
  }

  void read_line(std::string_view line) {
    line_.parse(line);
    if (fields_.empty()) choose_fields();
    const bool same_members = watch_members() && were_fields_found_;
    were_fields_found_ = false;
    std::optional<std::size_t> rows;
    for (ChosenField& field : fields_) {
      if (!same_members || !field.is_name || field.found.is_list) find(field);
      if (field.role == Role::key) check_key(field);
      if (!field.found.is_list) continue;
      if (rows.value_or(field.found.nodes.size()) != field.found.nodes.size()) {
        input_.reject("the list " + excerpt(field.path) + " is not as long as the one before it");
      }
      rows = field.found.nodes.size();
    }
    were_fields_found_ = true;
    row_ = 0;
    rows_ = rows.value_or(1);
    if (rows_ == 0) input_.skip("for an empty list");
    // Not from every line, or a file whose lines all differ would pay for both ways.
    constexpr std::uint64_t lines_between_patterns = 16;
    if (!rows && parsed_lines_++ % lines_between_patterns == 0) learn_pattern();
  }

  void choose_fields() {
    JsonColumns gathered(content_, options_);
    gathered.add(line_);
    JsonLine sample(input_);
    for (const std::string& text : std::exchange(samples_, {})) {
      try {
        sample.parse(trim(text));
        gathered.add(sample);
      } catch (const BadLine&) {
        // Reading reports it, if it gets that far.
      }
    }
    const std::vector<Column>& columns = gathered.columns();
    choice_ = choose_columns(columns, content_, options_, input_);
    for (const std::size_t at : choice_.key) {
      key_.add_part(fields_.size());
      add_field(Role::key, columns[at].name);
    }
    for (std::size_t role = 1; role < role_count; ++role) {
      if (const auto at = choice_.columns[role])
        add_field(static_cast<Role>(role), columns[*at].name);
    }
    for (const Column& column : columns) sampled_names_.insert(bare_name(column.name));
  }

  void add_field(Role role, std::string_view path) {
    fields_.push_back({role, std::string(path)});
    texts_.emplace_back();
  }

  bool has(Role role) const { return std::ranges::count(fields_, role, &ChosenField::role) > 0; }

  // Whether the members stand just where they did in the last line that was parsed.
  bool watch_members() {
    bool same = true;
    std::size_t place = 0;
    line_.for_each_child(0, [&](std::size_t at) {
      if (place == last_members_.size()) last_members_.emplace_back();
      auto& [last_name, last_at] = last_members_[place++];
      same &= std::exchange(last_at, at) == at;
      if (same_bytes(last_name, line_.nodes()[at].name)) return;
      same = false;
      meet(last_name = line_.nodes()[at].name);
    });
    return std::exchange(last_member_count_, place) == place && same;
  }

  // A field that the first objects lacked, such as a value or a scan's length, counts by its name.
  void meet(const std::string& name) {
    const std::optional<Role> role = role_by_name(name, content_, options_);
    if (role && !has(*role) && std::ranges::count(fields_, name, &ChosenField::path) == 0) {
      add_field(*role, name);
    }
    if (content_ == Content::records || has(Role::op) || !options_.op_column.empty()) return;
    if (sampled_names_.contains(bare_name(name)) || !names_operations(hint_of(name))) return;
    input_.warn("the field " + excerpt(name) + " may hold operations, but first appears on line " +
                std::to_string(input_.line()) + " and is not used; pass it as --op-column");
    options_.op_column = "none";
  }

  void find(ChosenField& field) const {
    JsonLine::Found& found = field.found;
    line_.find(field.path, found);
    const bool is_needed = field.role == Role::key || content_ == Content::records;
    if (content_ == Content::records) found.is_list = false;
    if (!found.is_list && found.nodes.size() > 1 && (field.role != Role::size || options_.sizes)) {
      input_.reject("the field " + excerpt(field.path) + " stands twice");
    }
    if (!found.is_list && found.nodes.empty() && is_needed) {
      input_.reject("the field " + excerpt(field.path) + " is missing");
    }
  }

  // MongoDB's extended JSON wraps a scalar with its type, as in {"$oid": "64b0"}.
  bool is_typed_scalar(std::size_t at) const {
    const JsonLine::Node& node = line_.nodes()[at];
    return node.kind == JsonKind::object && node.end == at + 2 &&
           line_.nodes()[at + 1].name.starts_with('$');
  }

  void check_key(ChosenField& field) const {
    JsonLine::Found& found = field.found;
    if (content_ == Content::requests && !found.is_list &&
        line_.nodes()[found.nodes[0]].kind == JsonKind::array) {
      line_.find(field.path + "[]", found);
    }
    for (std::size_t& at : found.nodes) {
      if (is_typed_scalar(at)) {
        ++at;
        field.is_name = false;
      }
      const JsonLine::Node& node = line_.nodes()[at];
      if (node.kind == JsonKind::string || node.kind == JsonKind::number) continue;
      input_.reject("the key " + excerpt(node.text) + " is neither a string nor a number");
    }
  }

  std::optional<std::string_view> text_of(const ChosenField& field) const {
    if (field.found.nodes.empty()) return std::nullopt;
    const JsonLine::Node& node = line_.nodes()[field.found.nodes[field.found.is_list ? row_ : 0]];
    if (node.kind == JsonKind::null && content_ == Content::requests) return std::nullopt;
    return node.text;
  }

  void learn_pattern() {
    std::vector<std::size_t> nodes;
    nodes.reserve(fields_.size());
    for (const ChosenField& field : fields_) {
      nodes.push_back(field.found.nodes.empty() ? JsonPattern::absent : field.found.nodes[0]);
    }
    pattern_.learn(line_, nodes);
  }

  Input& input_;
  std::vector<std::string> samples_;
  Lines lines_;
  Content content_;
  ReadOptions options_;
  JsonLine line_;
  std::string_view whole_line_;
  JsonPattern pattern_;
  std::uint64_t parsed_lines_ = 0;
  std::vector<ChosenField> fields_;  // The parts of the key come first.
  JsonPattern::Texts texts_;         // Of those fields, in this row.
  JoinedKey key_;
  std::size_t row_ = 0;  // Of the rows that the parsed line gives.
  std::size_t rows_ = 0;
  std::unordered_set<std::string> sampled_names_;
  std::vector<std::pair<std::string, std::size_t>> last_members_;  // Names and nodes, by place.
  std::size_t last_member_count_ = 0;
  bool were_fields_found_ = false;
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
