#include "trace/table/columns.hpp"

#include <functional>

#include "trace/escape.hpp"
#include "trace/request.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::array<Role, role_count> all_roles{Role::key,  Role::op,     Role::value,
                                                 Role::size, Role::repeat, Role::scan_length};

std::string role_word(Role role) {
  constexpr std::array<const char*, role_count> words{"key",  "op",     "value",
                                                      "size", "repeat", "scan length"};
  return words[static_cast<std::size_t>(role)];
}

std::string asked_for(Role role, const ReadOptions& options) {
  return std::array{
      options.key_column,  options.op_column,     options.value_column,
      options.size_column, options.repeat_column, std::string()}[static_cast<std::size_t>(role)];
}

std::optional<Role> role_of_plain_name(std::string_view name) {
  if (name == "key") return Role::key;
  if (is_one_of(name, {"op", "operation", "opcode", "op_type", "cmd", "command"})) return Role::op;
  if (is_one_of(name, {"value", "val"})) return Role::value;
  if (is_one_of(name, {"size", "value_size", "obj_size", "object_size", "bytes", "length"})) {
    return Role::size;
  }
  if (is_one_of(name, {"op_count", "repeat"})) return Role::repeat;
  if (is_one_of(name, {"count", "scan_length", "limit"})) return Role::scan_length;
  return std::nullopt;
}

// Names that traces use for nothing but the key.
bool is_key_synonym(std::string_view name) {
  return is_one_of(name, {"keys", "lbn", "lba", "block", "block_id", "sector", "offset", "address",
                          "addr", "page", "page_id", "object", "object_id", "obj_id", "cache_key"});
}

bool may_name_a_key(std::string_view name) {
  return is_key_synonym(name) || is_one_of(name, {"id", "url", "path", "item", "disk", "device"}) ||
         name.ends_with("_id") || name.ends_with("_key");
}

bool never_names_a_key(std::string_view name) {
  return role_of_plain_name(name).value_or(Role::key) != Role::key || name.ends_with("_time") ||
         name.ends_with("_size") ||
         is_one_of(name, {"time", "timestamp", "ts", "version", "ttl", "latency", "type"});
}

class ColumnChooser {
 public:
  ColumnChooser(const std::vector<Column>& columns, Content content, const ReadOptions& options,
                Input& input)
      : columns_(columns), content_(content), options_(options), input_(input) {
    for (const Column& column : columns) names_.push_back(plain_name(column.name));
  }

  ByRole<std::size_t> choose() {
    for (const Role role : all_roles) take_asked_for(role);
    for (const Role role : all_roles) take_by_name(role);
    if (content_ == Content::requests) {
      if (open(Role::op)) take_only(Role::op, [&](std::size_t at) { return holds_ops(at); });
      if (open(Role::key)) infer_request_key();
    } else {
      infer_record_columns();
    }
    require(Role::key);
    if (content_ == Content::records && options_.value_column != "none") require(Role::value);
    if (options_.sizes && !chosen_.of(Role::value)) require(Role::size);
    describe();
    return chosen_;
  }

 private:
  using Test = std::function<bool(std::size_t)>;

  bool open(Role role) const { return !chosen_.of(role) && asked_for(role, options_).empty(); }

  // The columns without a role that pass the test.
  std::vector<std::size_t> matching(const Test& test) const {
    std::vector<std::size_t> found;
    for (std::size_t at = 0; at < columns_.size(); ++at) {
      const bool taken = std::find(chosen_.begin(), chosen_.end(), at) != chosen_.end();
      if (!taken && test(at)) found.push_back(at);
    }
    return found;
  }

  bool take_only(Role role, const Test& test) {
    const std::vector<std::size_t> found = matching(test);
    if (found.size() == 1) chosen_.of(role) = found[0];
    return found.size() == 1;
  }

  void take_asked_for(Role role) {
    const std::string asked = asked_for(role, options_);
    if (asked.empty() || asked == "none") return;
    const auto exact = std::find_if(columns_.begin(), columns_.end(),
                                    [&](const Column& column) { return column.name == asked; });
    const auto similar = std::find(names_.begin(), names_.end(), plain_name(asked));
    const std::uint64_t position = parse_unsigned(asked).value_or(0);
    if (position >= 1 && position <= columns_.size()) {
      chosen_.of(role) = position - 1;
    } else if (exact != columns_.end()) {
      chosen_.of(role) = exact - columns_.begin();
    } else if (similar != names_.end()) {
      chosen_.of(role) = similar - names_.begin();
    } else {
      input_.fail("there is no column " + excerpt(asked) + "; the columns are " + choices());
    }
  }

  void take_by_name(Role role) {
    const std::vector<std::size_t> found = matching(
        [&](std::size_t at) { return role_by_name(names_[at], content_, options_) == role; });
    if (found.size() > 1 && role != Role::scan_length) require(role);
    if (!found.empty()) chosen_.of(role) = found[0];
  }

  bool holds_ops(std::size_t at) const {
    const std::vector<std::string>& cells = columns_[at].samples;
    const bool likely = is_one_of(names_[at], {"type", "rw", "action", "method", "io_type"});
    const auto is_op = [&](const std::string& cell) {
      return parse_op_word(cell) || (likely && !parse_real(cell) && parse_op_cell(cell));
    };
    return !cells.empty() && std::all_of(cells.begin(), cells.end(), is_op);
  }

  void infer_request_key() {
    const auto likely = matching([&](std::size_t at) { return may_name_a_key(names_[at]); });
    if (likely.size() == 1 && is_key_synonym(names_[likely[0]])) {
      chosen_.of(Role::key) = likely[0];
    } else {
      take_only(Role::key, [&](std::size_t at) { return !never_names_a_key(names_[at]); });
    }
  }

  void infer_record_columns() {
    const auto any = [](std::size_t) { return true; };
    const bool unnamed_pair = names_.size() == 2 && names_[0].empty() && names_[1].empty();
    if (open(Role::key) && !take_only(Role::key, any) && unnamed_pair) chosen_.of(Role::key) = 0;
    if (open(Role::value) && chosen_.of(Role::key)) take_only(Role::value, any);
  }

  void require(Role role) const {
    if (chosen_.of(role)) return;
    const bool may_be_keys =
        role == Role::key && content_ == Content::requests && !names_.empty() && names_[0].empty();
    input_.fail("cannot tell which column is the " + role_word(role) + "; pass --" +
                role_word(role) + "-column with one of " + choices() +
                (may_be_keys ? ", or --format text if each line is one key" : ""));
  }

  std::string choices() const {
    constexpr std::size_t most = 40;
    std::vector<std::string> labels;
    for (std::size_t at = 0; at < std::min(columns_.size(), most); ++at) {
      const Column& column = columns_[at];
      const bool by_example = column.name.empty() && !column.samples.empty();
      labels.push_back(label(at) + (by_example ? " (" + excerpt(column.samples[0]) + ")" : ""));
    }
    return join(labels) + (columns_.size() > most ? ", ..." : "");
  }

  std::string label(std::size_t at) const {
    return names_[at].empty() ? std::to_string(at + 1) : excerpt(trim(columns_[at].name));
  }

  void describe() const {
    for (const Role role : all_roles) {
      if (const auto at = chosen_.of(role)) input_.note(role_word(role) + " column " + label(*at));
    }
  }

  const std::vector<Column>& columns_;
  Content content_;
  const ReadOptions& options_;
  Input& input_;
  std::vector<std::string> names_;
  ByRole<std::size_t> chosen_{};
};

}  // namespace

std::string plain_name(std::string_view name) {
  std::string plain = lower_case(trim(name));
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == ' ' || c == '-'; }, '_');
  return plain;
}

bool names_a_key(std::string_view name) {
  const std::string plain = plain_name(name);
  // "Export by user id" is a title.
  return plain == "key" ||
         (may_name_a_key(plain) && std::count(plain.begin(), plain.end(), '_') < 2);
}

bool is_known_name(std::string_view name) {
  return names_a_key(name) || never_names_a_key(plain_name(name));
}

std::optional<Role> role_by_name(std::string_view name, Content content,
                                 const ReadOptions& options) {
  const std::optional<Role> role = role_of_plain_name(plain_name(name));
  if (!role || !asked_for(*role, options).empty()) return std::nullopt;
  if (content == Content::records && role != Role::key && role != Role::value) return std::nullopt;
  if (role == Role::size && !options.sizes) return std::nullopt;
  return role;
}

ByRole<std::size_t> choose_columns(const std::vector<Column>& columns, Content content,
                                   const ReadOptions& options, Input& input) {
  return ColumnChooser(columns, content, options, input).choose();
}

}  // namespace belga::trace
