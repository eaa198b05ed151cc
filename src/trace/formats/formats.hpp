// The trace formats. Each has a reader and, if its content gives it away, a test on the first
// lines that are neither blank nor comments.
#pragma once

#include "trace/reader.hpp"
#include "trace/table/layout.hpp"

namespace belga::trace {

using HeadLines = std::vector<std::string_view>;

std::unique_ptr<Reader> read_native(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_arc(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_integers(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_oracle_general(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_csv(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_jsonl(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_twitter(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_msr(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_ycsb_log(Input& input, const ReadOptions& options);
std::unique_ptr<Reader> read_ycsb(Input& input, const ReadOptions& options);

bool looks_like_native_operations(const HeadLines& lines);
bool looks_like_arc(const HeadLines& lines);
bool looks_like_oracle_general(Input& input);
bool looks_like_twitter(const Layout& layout);
bool looks_like_msr(const Layout& layout);
bool looks_like_ycsb_log(const HeadLines& lines);
bool looks_like_ycsb(const HeadLines& lines);

std::string detect_binary_format(Input& input);  // Empty unless the name or bytes prove one.
std::string detect_text_format(Input& input, const ReadOptions& options);

// Each of these fails with the input's line and what was expected there.
std::uint64_t amount_field(const Input& input, std::string_view text, std::string_view what);
std::uint64_t run_length_field(const Input& input, std::string_view text);
Op op_field(const Input& input, std::string_view text);

}  // namespace belga::trace
