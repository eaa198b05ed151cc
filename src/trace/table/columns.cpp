#include "trace/table/columns.hpp"

#include <functional>

#include "trace/escape.hpp"
#include "trace/table/evidence.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

using Rank = Column::Rank;

constexpr std::array<Role, role_count> all_roles{Role::key,  Role::op,     Role::value,
                                                 Role::size, Role::repeat, Role::scan_length};

std::string role_word(Role role) {
  constexpr std::array<const char*, role_count> words{"key",  "op",     "value",
                                                      "size", "repeat", "scan length"};
  return words[static_cast<std::size_t>(role)];
}

bool is_key_synonym(const Column& column) {
  const Hint hint = hint_of(column.name);
  return hint == Hint::object || hint == Hint::place;
}

class ColumnChooser {
 public:
  ColumnChooser(const std::vector<Column>& columns, Content content, const ReadOptions& options,
                Input& input)
      : columns_(columns), content_(content), options_(options), input_(input) {}

  ColumnChoice choose(const std::string& advice, bool is_key_known) {
    for (const Role role : all_roles) take_asked_for(role);
    for (const Role role : all_roles) take_by_name(role);
    if (content_ == Content::requests) {
      if (open(Role::op)) infer_op();
      if (open(Role::key)) infer_request_key();
      if (!has(Role::key)) fail_to_tell(Role::key, ways_to_a_key() + advice);
      if (open(Role::op) && !options_.op_map.empty()) fail_to_tell(Role::op);
    } else {
      infer_record_columns();
      if (!has(Role::key)) fail_to_tell(Role::key);
      if (open(Role::value) && !choice_.takes_whole_row)
        fail_to_tell(Role::value, ", or --whole-row to store all of them");
    }
    if (options_.sizes && !has(Role::value) && !has(Role::size)) fail_to_tell(Role::size);
    describe(is_key_known);
    if (content_ == Content::requests && open(Role::size)) take_unasked_size();
    return choice_;
  }

 private:
  using Test = std::function<bool(const Column&)>;
  using Found = std::vector<std::size_t>;

  bool has(Role role) const { return choice_.columns.of(role).has_value(); }
  bool open(Role role) const { return !has(role) && column_asked_for(role, options_).empty(); }

  // The columns without a role that pass the test.
  Found matching(const Test& test, Rank last = Rank::first) const {
    Found found;
    for (std::size_t at = 0; at < columns_.size(); ++at) {
      if (columns_[at].rank <= last && !choice_.uses(at) && test(columns_[at])) found.push_back(at);
    }
    return found;
  }

  void take(Role role, std::size_t at) {
    choice_.columns.of(role) = at;
    if (role == Role::key) choice_.key.push_back(at);
  }

  bool take_only(Role role, const Test& test, Rank last = Rank::first) {
    const Found found = matching(test, last);
    if (found.size() == 1) take(role, found[0]);
    return found.size() == 1;
  }

  std::optional<std::size_t> find(std::string_view asked) const {
    const std::uint64_t position = parse_unsigned(trim(asked)).value_or(0);
    if (position >= 1 && position <= columns_.size()) return position - 1;
    auto found = std::ranges::find(columns_, asked, &Column::name);
    if (found == columns_.end()) {
      found = std::ranges::find(columns_, plain_name(asked),
                                [](const Column& column) { return plain_name(column.name); });
    }
    if (found == columns_.end() || asked.empty()) return std::nullopt;
    return found - columns_.begin();
  }

  void take_asked_for(Role role) {
    const std::string asked = column_asked_for(role, options_);
    if (asked.empty() || asked == "none") return;
    if (role == Role::value && content_ == Content::records && asked == "*" && !find(asked)) {
      choice_.takes_whole_row = true;
      return;
    }
    const bool has_parts = role == Role::key && content_ == Content::requests && !find(asked);
    for (const std::string_view name : split(asked, has_parts ? ',' : '\n')) {
      const std::optional<std::size_t> at = find(name);
      if (!at)
        input_.fail("there is no column " + excerpt(name) + "; the columns are " + choices());
      take(role, at.value_or(0));
    }
  }

  void take_by_name(Role role) {
    const auto named = [&](const Column& column) {
      return role_by_name(column.name, content_, options_) == role;
    };
    if (matching(named).size() > 1 && role != Role::scan_length) fail_to_tell(role);
    const Found found = matching(named, Rank::late);
    if (!found.empty()) take(role, found[0]);
  }

  // Nothing depends on it unless the user asks later, so it is neither noted nor doubted.
  void take_unasked_size() {
    const Found found =
        matching([](const Column& c) { return role_of_name(c.name) == Role::size; }, Rank::late);
    if (!found.empty()) take(Role::size, found[0]);
  }

  // A column named as one of operations is taken whatever it holds, so that reading asks for the
  // meaning of its names. The only column that could be the key is left for that.
  void infer_op() {
    const OpMap given(options_.op_map);
    const Found keys = matching([](const Column& c) { return !never_names_a_key(c.name); });
    const Column* const only_key =
        open(Role::key) && keys.size() == 1 ? &columns_[keys[0]] : nullptr;
    const auto holds = [&](const Column& c) { return &c != only_key && holds_ops(c, given); };
    const auto named = [&](const Column& c) {
      return &c != only_key && !c.is_object && !c.is_list && hint_of(c.name) == Hint::operation;
    };
    const auto hinted = [&](const Column& c) {
      return holds(c) && hint_of(c.name) >= Hint::operation && hint_of(c.name) != Hint::measure;
    };
    const Found sure = matching(hinted, Rank::nested);
    if (!sure.empty()) return take(Role::op, sure[0]);
    if (!take_only(Role::op, holds, Rank::late)) take_only(Role::op, named, Rank::late);
  }

  bool take_container_and_place(Rank last) {
    const Found places = matching(holds_places, last);
    const Found containers = matching(
        [](const Column& c) { return !c.is_object && hint_of(c.name) == Hint::container; }, last);
    const auto is_object = [](const Column& c) { return hint_of(c.name) == Hint::object; };
    if (places.size() != 1 || containers.empty() || !matching(is_object).empty()) return false;
    for (const std::size_t at : containers) take(Role::key, at);
    take(Role::key, places[0]);
    return true;
  }

  bool take_likely_key(Rank last) {
    const auto likely = [](const Column& c) { return !c.is_object && may_name_a_key(c.name); };
    const auto synonym = [](const Column& c) { return !c.is_object && is_key_synonym(c); };
    const Found found = matching(likely, last);
    if (found.size() == 1 && is_key_synonym(columns_[found[0]])) {
      return take_only(Role::key, likely, last);
    }
    // An object may hold the key, so it stands in the way until its fields are looked at.
    const Found possible = matching(
        [&](const Column& c) {
          return !never_names_a_key(c.name) && (!c.is_object || last == Rank::first);
        },
        last);
    if (possible.size() == 1 && !columns_[possible[0]].is_object) {
      take(Role::key, possible[0]);
      return true;
    }
    const auto resource = [](const Column& c) {
      return !c.is_object && (hint_of(c.name) == Hint::resource || bare_name(c.name) == "path");
    };
    return (found.empty() && take_only(Role::key, synonym, last)) ||
           (matching(synonym, last).empty() && take_only(Role::key, resource, last));
  }

  void infer_request_key() {
    if (take_container_and_place(Rank::first) || take_likely_key(Rank::first)) return;
    const auto is_key = [](const Column& c) { return !c.is_object && bare_name(c.name) == "key"; };
    const auto is_key_list = [](const Column& c) { return c.is_list && is_key_synonym(c); };
    if (take_only(Role::key, is_key, Rank::nested) || take_only(Role::key, is_key_list)) return;
    if (!take_container_and_place(Rank::nested)) take_likely_key(Rank::nested);
  }

  void infer_record_columns() {
    const auto any = [](const Column&) { return true; };
    const bool unnamed_pair =
        columns_.size() == 2 && columns_[0].name.empty() && columns_[1].name.empty();
    if (open(Role::key) && !take_only(Role::key, any) && unnamed_pair) take(Role::key, 0);
    // MongoDB's documents are stored whole.
    if (open(Role::key) && take_only(Role::key, [](const Column& c) { return c.name == "_id"; }))
      choice_.takes_whole_row = choice_.takes_whole_row || open(Role::value);
    if (open(Role::value) && has(Role::key) && !choice_.takes_whole_row)
      take_only(Role::value, any);
  }

  std::string ways_to_a_key() const {
    const std::string ops = has(Role::op) ? "" : doubt_about_ops(columns_, choice_, options_);
    const bool may_be_keys = !columns_.empty() && columns_[0].name.empty();
    return ", or with several, as in A,B" +
           std::string(may_be_keys ? ", or --format text if each line is one key" : "") +
           (ops.empty() ? "" : "; also, " + ops);
  }

  [[noreturn]] void fail_to_tell(Role role, const std::string& more = "") const {
    input_.fail("cannot tell which column is the " + role_word(role) + "; pass --" +
                role_word(role) + "-column with one of " + choices() + more);
  }

  std::string choices() const {
    constexpr std::size_t most = 40;
    std::vector<std::string> labels;
    for (std::size_t at = 0; at < std::min(columns_.size(), most); ++at) {
      const Column& column = columns_[at];
      const bool by_example = column.name.empty() && !column.samples.empty();
      labels.push_back(column_label(columns_, at) +
                       (by_example ? " (" + excerpt(column.samples[0]) + ")" : ""));
    }
    return join(labels) + (columns_.size() > most ? ", ..." : "");
  }

  void describe(bool is_key_known) {
    std::vector<std::string> parts;
    for (const std::size_t at : choice_.key) parts.push_back(column_label(columns_, at));
    input_.note((parts.size() == 1 ? "key column " : "key columns ") + join_with_and(parts));
    for (const Role role : std::span(all_roles).subspan(1)) {
      const std::optional<std::size_t> at = choice_.columns.of(role);
      if (at) input_.note(role_word(role) + " column " + column_label(columns_, *at));
    }
    if (choice_.takes_whole_row) input_.note("whole rows as values");
    if (content_ == Content::records) return;
    if (const std::optional<std::size_t> at = choice_.columns.of(Role::op)) {
      choice_.op_label = column_label(columns_, *at);
      choice_.op_samples = columns_[*at].samples;
      choice_.implied_ops = ops_implied_by(columns_[*at]);
    }
    const std::string key = doubt_about_key(columns_, choice_, options_);
    const std::string ops = doubt_about_ops(columns_, choice_, options_);
    if (!key.empty() && !is_key_known) input_.warn(key);
    if (ops.empty()) return;
    input_.warn(has(Role::op) ? ops
                              : "no operation column is used, so every row is a get, but " + ops +
                                    "; if not, pass --op-column none");
  }

  const std::vector<Column>& columns_;
  Content content_;
  const ReadOptions& options_;
  Input& input_;
  ColumnChoice choice_;
};

}  // namespace

bool ColumnChoice::uses(std::size_t column) const {
  return std::ranges::count(key, column) > 0 ||
         std::find(columns.begin(), columns.end(), column) != columns.end();
}

std::string column_asked_for(Role role, const ReadOptions& options) {
  return std::array{
      options.key_column,  options.op_column,     options.value_column,
      options.size_column, options.repeat_column, std::string()}[static_cast<std::size_t>(role)];
}

std::string column_label(const std::vector<Column>& columns, std::size_t at) {
  const std::string_view name = trim(columns[at].name);
  return name.empty() ? std::to_string(at + 1) : excerpt(name);
}

std::optional<Role> role_by_name(std::string_view name, Content content,
                                 const ReadOptions& options) {
  const std::optional<Role> role = role_of_name(name);
  if (!role || !column_asked_for(*role, options).empty()) return std::nullopt;
  if (content == Content::records && role != Role::key && role != Role::value) return std::nullopt;
  if (role == Role::size && !options.sizes) return std::nullopt;
  return role;
}

ColumnChoice choose_columns(const std::vector<Column>& columns, Content content,
                            const ReadOptions& options, Input& input, const std::string& advice,
                            bool is_key_known) {
  return ColumnChooser(columns, content, options, input).choose(advice, is_key_known);
}

}  // namespace belga::trace
