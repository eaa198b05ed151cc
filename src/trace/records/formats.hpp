#pragma once

#include "trace/input/lines.hpp"
#include "trace/records/records.hpp"

namespace belga::trace {

using HeadLines = std::vector<std::string_view>;

bool could_be_a_dump(const HeadLines& lines);  // They have one tab each, and ascending keys.

// What the first lines show of the output of RocksDB's ldb.
enum class LdbSigns {
  none,
  separators,  // A table's cells could hold them too.
  beyond_doubt,
};
LdbSigns ldb_signs(Input& input);

std::unique_ptr<RecordReader> read_tsv(Input& input, const ReadOptions& options,
                                       const LineRules& rules);
std::unique_ptr<RecordReader> read_mdb(Input& input, const ReadOptions& options);
std::unique_ptr<RecordReader> read_ldb(Input& input, const ReadOptions& options);

inline bool chooses_columns(const ReadOptions& options) {
  return options.delimiter || !options.key_column.empty() || !options.value_column.empty();
}

// The format that the first lines show. It consumes nothing.
std::string detect_record_format(Input& input, const ReadOptions& options);

}  // namespace belga::trace
