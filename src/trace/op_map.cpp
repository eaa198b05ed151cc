#include "trace/op_map.hpp"

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

// HTTP's methods that touch no resource.
constexpr std::string_view usual_skips = "options=skip,connect=skip,trace=skip";
constexpr std::size_t most_listed_ops = 8;

[[noreturn]] void refuse_op_map(const std::string& cause) {
  throw Error(ErrorCode::invalid_argument, "--op-map: " + cause);
}

}  // namespace

OpMap::OpMap(std::string_view given, std::string_view implied) {
  add_entries(given);
  for (const Entry& entry : entries_) {
    const Meaning first = mapped(entry.name).value();
    if (first.op != entry.meaning.op || first.skip != entry.meaning.skip) {
      refuse_op_map(excerpt(entry.name) + " has two meanings");
    }
  }
  add_entries(implied);
  add_entries(usual_skips);
}

void OpMap::add_entries(std::string_view map) {
  for (const std::string_view entry : split(map, ',')) {
    if (trim(entry).empty()) continue;
    const std::size_t sign = entry.rfind('=');
    const std::string_view target = sign == std::string_view::npos ? "" : entry.substr(sign + 1);
    const std::optional<Op> op = parse_op_word(target);
    if (!op && !same_letters(trim(target), "skip")) {
      refuse_op_map(excerpt(entry) + " is not NAME=OP, where OP is get, put, del, scan or skip");
    }
    entries_.push_back({std::string(trim(entry.substr(0, sign))), {op.value_or(Op::get), !op}});
  }
}

std::optional<Meaning> OpMap::mapped(std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (same_letters(entry.name, trim(name))) return entry.meaning;
  }
  for (const Entry& entry : entries_) {
    const std::string_view start = std::string_view(entry.name).substr(0, entry.name.size() - 1);
    if (entry.name.ends_with('*') && !start.empty() &&
        same_letters(start, trim(name).substr(0, start.size()))) {
      return entry.meaning;
    }
  }
  return std::nullopt;
}

std::optional<Meaning> OpMap::find(std::string_view cell) const {
  if (const std::optional<Meaning> meaning = mapped(cell)) return meaning;
  if (const std::optional<Op> op = parse_op_cell(cell)) return Meaning{*op};
  return otherwise();
}

bool OpMap::read_slowly(Input& input, std::string_view cell, Op& op) {
  const std::optional<Meaning> meaning = find(cell);
  if (!meaning) reject(input, cell);
  if (meaning->skip) {
    input.skip(trim(cell).empty() ? "for a blank " + (column_.empty() ? "operation" : column_)
                                  : "for the operation " + excerpt(cell));
    return false;
  }
  if (met_.size() < most_listed_ops) met_.push_back({std::string(cell), *meaning});
  op = meaning->op;
  return true;
}

void OpMap::describe_column(std::string label, const std::vector<std::string>& samples) {
  column_ = std::move(label);
  for (const std::string& cell : samples) {
    if (unknown_.size() == most_listed_ops) break;
    if (!trim(cell).empty() && !find(cell) && std::ranges::count(unknown_, excerpt(cell)) == 0) {
      unknown_.push_back(excerpt(cell));
    }
  }
}

void OpMap::reject(const Input& input, std::string_view cell) const {
  if (trim(cell).empty()) input.reject("the operation is missing; --op-map =skip drops such rows");
  std::vector<std::string> others = unknown_;
  std::erase(others, excerpt(cell));
  input.reject("unknown operation " + excerpt(cell) +
               (column_.empty() ? "" : " in column " + column_) +
               (others.empty() ? "" : ", which also has " + join_with_and(others)) +
               "; give each a meaning with --op-map NAME=get,NAME=put (or del, scan, skip)" +
               (column_.empty() ? "" : ", or pass --op-column none to make every row a get"));
}

}  // namespace belga::trace
