// The trace formats. Each has a reader and, if its content gives it away, a test on the first
// lines that are neither blank nor comments.
#pragma once

#include "trace/formats/line_layouts.hpp"
#include "trace/reader.hpp"
#include "trace/table/known_tables.hpp"
#include "trace/table/table.hpp"

namespace belga::trace {

using HeadLines = std::vector<std::string_view>;

std::unique_ptr<Reader> read_native(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_arc(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_csv(Input& input, const ReadOptions& options);  // Or a known table.
std::unique_ptr<Reader> read_jsonl(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_access_log(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_redis_monitor(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_ycsb_log(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_ycsb(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_line_layout(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_rocksdb(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_integers(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_oracle_general(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_lcs(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_vscsi(Input& input, const ReadOptions& options);

std::unique_ptr<Reader> read_table(Input& input, std::unique_ptr<Table> table,
                                   const ReadOptions& options);

bool looks_like_native_operations(const HeadLines& lines, const ReadOptions& options);
bool looks_like_ycsb_log(const HeadLines& lines);
bool looks_like_ycsb(const HeadLines& lines);
bool is_rocksdb_trace(Input& input);
bool is_access_log_line(std::string_view line);
bool is_redis_monitor_line(std::string_view line);
bool is_four_numbers(std::string_view line);
std::string why_not_arc(const HeadLines& lines);  // Of lines of four numbers. Empty if they are.

std::string detect_binary_format(Input& input);  // Empty unless the name or bytes prove one.
// The binary formats that the first bytes could be in, though they do not prove it.
std::vector<std::string> possible_binary_formats(Input& input);
std::string detect_text_format(Input& input, const ReadOptions& options);

}  // namespace belga::trace
