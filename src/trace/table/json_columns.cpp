#include "trace/table/json_columns.hpp"

#include "trace/text.hpp"

namespace belga::trace {

JsonColumns::JsonColumns(Content content, const ReadOptions& options)
    : takes_nested_(content == Content::requests) {
  for (std::size_t role = 0; role < role_count; ++role) {
    const std::string asked = column_asked_for(static_cast<Role>(role), options);
    for (const std::string_view path : split(asked, ',')) {
      if (path.find_first_of(".[") != std::string_view::npos) asked_paths_.emplace_back(path);
    }
  }
}

void JsonColumns::add(const JsonLine& line) {
  const Column::Rank rank = columns_.empty() ? Column::Rank::first : Column::Rank::late;
  line.for_each_child(
      0, [&](std::size_t at) { add_sample(line, at, std::string(line.nodes()[at].name), rank); });
  JsonLine::Found found;
  for (const std::string& path : asked_paths_) {
    line.find(path, found);
    for (const std::size_t at : found.nodes) add_sample(line, at, path, Column::Rank::nested);
  }
  if (takes_nested_) add_nested(line, 0, "", 0);
}

// Deeper fields, and those in arrays, are columns only when they are asked for.
void JsonColumns::add_nested(const JsonLine& line, std::size_t object, const std::string& path,
                             int depth) {
  constexpr int most_depth = 3;
  constexpr std::size_t most_path_bytes = 200;
  line.for_each_child(object, [&](std::size_t at) {
    const JsonLine::Node& node = line.nodes()[at];
    const std::string inner = path + std::string(node.name);
    if (depth > 0) add_sample(line, at, inner, Column::Rank::nested);
    if (node.kind == JsonLine::Kind::object && depth < most_depth &&
        inner.size() < most_path_bytes) {
      add_nested(line, at, inner + ".", depth + 1);
    }
  });
}

void JsonColumns::add_sample(const JsonLine& line, std::size_t node, const std::string& path,
                             Column::Rank rank) {
  const auto [place, is_new] = places_.try_emplace(path, columns_.size());
  if (is_new) columns_.push_back({.name = path, .rank = rank});
  Column& column = columns_[place->second];
  const JsonLine::Node& value = line.nodes()[node];
  column.is_object |= value.kind == JsonLine::Kind::object;
  column.is_list |= value.kind == JsonLine::Kind::array;
  if (value.kind < JsonLine::Kind::null) column.samples.emplace_back(value.text);
}

}  // namespace belga::trace
