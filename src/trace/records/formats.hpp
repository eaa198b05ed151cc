#pragma once

#include "trace/input/lines.hpp"
#include "trace/records/records.hpp"

namespace belga::trace {

// Whether these lines have one tab each and ascending keys.
bool could_be_a_dump(const std::vector<std::string_view>& lines);

std::unique_ptr<RecordReader> read_tsv(Input& input, const ReadOptions& options,
                                       const LineRules& rules);
std::unique_ptr<RecordReader> read_mdb(Input& input);

}  // namespace belga::trace
