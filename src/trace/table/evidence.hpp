// What the names and first cells of a trace's columns show, and the doubts that they leave.
#pragma once

#include "trace/op_map.hpp"
#include "trace/table/columns.hpp"

namespace belga::trace {

std::string_view ops_implied_by(const Column& column);  // For flags such as is_write.
bool holds_ops(const Column& column, const OpMap& given);
bool holds_places(const Column& column);  // Numbers, under a name such as "offset".

// A clause on the unused columns that may be operations, or nothing.
std::string doubt_about_ops(const std::vector<Column>& columns, const ColumnChoice& choice,
                            const ReadOptions& options);
// Likewise for those that may be the key, or part of it.
std::string doubt_about_key(const std::vector<Column>& columns, const ColumnChoice& choice,
                            const ReadOptions& options);

}  // namespace belga::trace
