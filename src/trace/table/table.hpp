// CSV and JSON Lines behind one interface, for traces and for data files alike.
#pragma once

#include <memory>

#include "trace/input/lines.hpp"
#include "trace/table/columns.hpp"

namespace belga::trace {

using Cells = ByRole<std::string_view>;

class Table {
 public:
  virtual ~Table() = default;
  // A row always has its key. Pass the same cells each time; the views last until the next call.
  virtual bool next(Cells& cells) = 0;
  const ColumnChoice& choice() const { return choice_; }  // Once there has been a row.

 protected:
  ColumnChoice choice_;
};

std::unique_ptr<Table> open_csv_table(Input& input, Content content, const ReadOptions& options,
                                      const LineRules& rules);
std::unique_ptr<Table> open_json_table(Input& input, Content content, const ReadOptions& options,
                                       const LineRules& rules);

bool looks_like_json(std::string_view first_line);

}  // namespace belga::trace
