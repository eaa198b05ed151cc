#pragma once

#include "trace/input/lines.hpp"
#include "trace/records/records.hpp"

namespace belga::trace {

std::unique_ptr<RecordReader> read_tsv(Input& input, const ReadOptions& options,
                                       const LineRules& rules);
std::unique_ptr<RecordReader> read_mdb(Input& input);

}  // namespace belga::trace
