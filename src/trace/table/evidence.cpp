#include "trace/table/evidence.hpp"

#include <set>

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr double nearly_all = 0.8;  // Room for a bad line, or a rare operation.

using Values = std::set<std::string>;

Values values_of(const Column& column) {
  Values values;
  for (const std::string& cell : column.samples) values.emplace(trim(cell));
  return values;
}

bool is_flag(std::string_view cell) {
  return is_one_of(lower_case(trim(cell)),
                   {"0", "1", "0.0", "1.0", "true", "false", "t", "f", "yes", "no", "y", "n"});
}

bool is_word(std::string_view cell) {
  return !cell.empty() && std::ranges::all_of(cell, [](char c) {
    return c == '_' || (lower_case(c) >= 'a' && lower_case(c) <= 'z');
  });
}

// "POST" is an operation anywhere; "post", "28" and "AA" may be other things.
bool is_surely_an_op(std::string_view cell) {
  cell = trim(cell);
  return parse_op_word(cell) || is_one_of(cell, {"r", "w"}) ||
         (parse_op_cell(cell) && cell[0] > 'A' && cell[0] <= 'Z');
}

bool has_few_values(const Column& column, std::size_t most) {
  const std::size_t values = values_of(column).size();
  return values >= 2 && values <= std::min(most, column.samples.size() / 2);
}

bool is_unknown(const Column& column) {
  return hint_of(column.name) == Hint::none && !never_names_a_key(column.name);
}

bool is_a_verb(std::string_view cell) {
  return is_surely_an_op(cell) ||
         is_one_of(lower_case(trim(cell)),
                   {"fetch", "load", "store", "save", "evict", "create", "modify", "select",
                    "upsert", "query", "invalidate", "download", "upload"});
}

bool may_be_ops(const Column& column) {
  const Hint hint = hint_of(column.name);
  const auto is_name = [](std::string_view cell) {
    return is_word(cell) || trim(cell).size() <= 2;
  };
  if (hint == Hint::maybe_operation) return share_of(column.samples, is_name) >= 0.5;
  if (hint != Hint::none) return names_operations(hint);
  const auto is_code = [](std::string_view cell) { return parse_op_cell(cell).has_value(); };
  if (share_of(column.samples, is_a_verb) > 0.25) return true;
  if (share_of(column.samples, is_code) >= nearly_all && has_few_values(column, 8)) return true;
  // The first write may come late, so a flag need not vary in the first rows of a long file.
  constexpr std::size_t many_rows = 100;
  if (share_of(column.samples, is_flag) >= nearly_all) {
    return column.name.empty() || column.samples.size() >= many_rows ||
           values_of(column).size() > 1;
  }
  return column.name.empty() && has_few_values(column, 4) &&
         share_of(values_of(column), is_name) == 1;
}

template <typename Test>
std::vector<std::size_t> unused_columns(const std::vector<Column>& columns,
                                        const ColumnChoice& choice, Test test) {
  constexpr std::size_t most = 8;
  std::vector<std::size_t> found;
  for (std::size_t at = 0; at < columns.size() && found.size() < most; ++at) {
    if (!choice.uses(at) && !columns[at].is_object && test(columns[at])) found.push_back(at);
  }
  return found;
}

std::string name_columns(const std::vector<Column>& columns,
                         const std::vector<std::size_t>& which) {
  std::vector<std::string> labels;
  labels.reserve(which.size());
  for (const std::size_t at : which) labels.push_back(column_label(columns, at));
  return (which.size() == 1 ? "column " : "columns ") + join_with_and(labels);
}

// As an option takes them.
std::string spell_columns(const std::vector<Column>& columns,
                          const std::vector<std::size_t>& which) {
  std::vector<std::string> names;
  for (const std::size_t at : which) {
    const std::string_view name = trim(columns[at].name);
    names.push_back(name.empty() ? std::to_string(at + 1) : printable(name));
  }
  const std::string text = join(names, ",");
  return contains(text, " ") ? "'" + text + "'" : text;
}

}  // namespace

std::string_view ops_implied_by(const Column& column) {
  const Hint hint = hint_of(column.name);
  if (hint == Hint::write_flag) {
    return "1=put,1.0=put,true=put,t=put,yes=put,y=put,0=get,0.0=get,false=get,f=get,no=get,n=get";
  }
  if (hint == Hint::read_flag) {
    return "1=get,1.0=get,true=get,t=get,yes=get,y=get,0=put,0.0=put,false=put,f=put,no=put,n=put";
  }
  return "";
}

bool holds_ops(const Column& column, const OpMap& given) {
  if (column.is_object || column.is_list) return false;
  if (!ops_implied_by(column).empty()) return share_of(column.samples, is_flag) >= nearly_all;
  const auto is_request = [&](std::string_view cell) {
    return is_surely_an_op(cell) || !given.mapped(cell).value_or(Meaning{.skip = true}).skip;
  };
  const auto is_known = [&](std::string_view cell) {
    return is_request(cell) || given.mapped(cell);
  };
  const Hint hint = hint_of(column.name);
  const double enough = hint == Hint::operation || hint == Hint::maybe_operation ? 0.6 : nearly_all;
  return share_of(column.samples, is_request) > 0 &&
         (given.otherwise() || share_of(column.samples, is_known) >= enough);
}

bool holds_places(const Column& column) {
  const auto is_place = [](std::string_view cell) {
    return parse_real(cell) || trim(cell).starts_with("0x");
  };
  return hint_of(column.name) == Hint::place &&
         (column.samples.empty() || share_of(column.samples, is_place) >= nearly_all);
}

std::string doubt_about_ops(const std::vector<Column>& columns, const ColumnChoice& choice,
                            const ReadOptions& options) {
  if (!options.op_column.empty()) return "";
  const std::optional<std::size_t> used = choice.columns.of(Role::op);
  const auto doubted = unused_columns(columns, choice, [&](const Column& column) {
    return used ? names_operations(hint_of(column.name)) : may_be_ops(column);
  });
  if (doubted.empty()) return "";
  std::vector<std::string> choices;
  choices.reserve(doubted.size());
  for (const std::size_t at : doubted) choices.push_back(spell_columns(columns, {at}));
  const std::string option =
      "--op-column " + join(choices, " or ") + (doubted.size() > 1 ? " (whichever does)" : "");
  if (used) {
    return "the operations are those of " + name_columns(columns, {*used}) + ", and " +
           name_columns(columns, doubted) + " may hold them instead; if so, pass " + option;
  }
  const Values values = values_of(columns[doubted[0]]);
  const bool is_binary = std::ranges::includes(Values{"0", "1"}, values);
  return name_columns(columns, doubted) + " may hold operations; if so, pass " + option +
         (is_binary ? " and give 0 and 1 their meaning, as in --op-map 0=get,1=put"
                    : ", with --op-map NAME=get,NAME=put for names that are not known");
}

std::string doubt_about_key(const std::vector<Column>& columns, const ColumnChoice& choice,
                            const ReadOptions& options) {
  const Column& key = columns[choice.key.back()];
  const bool is_place = hint_of(key.name) == Hint::place;
  const bool is_guessed = options.key_column.empty();
  std::vector<std::size_t> parts = unused_columns(columns, choice, [&](const Column& column) {
    const Hint hint = hint_of(column.name);
    if (hint == Hint::container) return is_guessed || (is_place && values_of(column).size() > 1);
    if (!is_guessed) return false;
    // Places start again in each container, whatever that is called. A measurement rarely repeats.
    const bool repeats =
        values_of(column).size() <= std::max<std::size_t>(2, column.samples.size() / 2);
    return holds_places(column) || (holds_places(key) && is_unknown(column) && repeats);
  });
  // An address that is no number may be a client's.
  const bool is_weak =
      bare_name(key.name).ends_with("addr") || bare_name(key.name).ends_with("address");
  const auto rivals = unused_columns(columns, choice, [&](const Column& column) {
    const Hint hint = hint_of(column.name);
    return is_guessed && role_of_name(key.name) != Role::key &&
           (hint == Hint::object || hint == Hint::resource ||
            (is_weak && !holds_places(key) && (hint == Hint::container || is_unknown(column))));
  });
  const std::string start = "the key is " + name_columns(columns, choice.key) + ", and ";
  if (!rivals.empty()) {
    return start + name_columns(columns, rivals) + " may be the key instead; if so, pass " +
           "--key-column " + spell_columns(columns, {rivals[0]});
  }
  if (parts.empty()) return "";
  const std::string named = name_columns(columns, parts);
  const auto places = std::stable_partition(
      parts.begin(), parts.end(), [&](std::size_t at) { return !holds_places(columns[at]); });
  parts.insert(places, choice.key.begin(), choice.key.end());
  return start + named + " may be part of it; if so, pass --key-column " +
         spell_columns(columns, parts);
}

}  // namespace belga::trace
