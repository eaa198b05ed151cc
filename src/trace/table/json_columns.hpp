#pragma once

#include <unordered_map>

#include "trace/table/columns.hpp"
#include "trace/table/json_line.hpp"

namespace belga::trace {

// Gathers the fields of a few objects as the columns of a table. Those of the first object come
// first, so that they can be chosen by position.
class JsonColumns {
 public:
  JsonColumns(Content content, const ReadOptions& options);

  void add(const JsonLine& line);
  const std::vector<Column>& columns() const { return columns_; }

 private:
  void add_nested(const JsonLine& line, std::size_t object, const std::string& path, int depth);
  void add_sample(const JsonLine& line, std::size_t node, const std::string& path,
                  Column::Rank rank);

  bool takes_nested_;
  std::vector<std::string> asked_paths_;
  std::vector<Column> columns_;
  std::unordered_map<std::string, std::size_t> places_;
};

}  // namespace belga::trace
