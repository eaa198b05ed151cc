// Which index would serve a trace best, and with how much memory. docs/advice.md has the rules.
#pragma once

#include "belga/replay.hpp"

namespace belga {

struct AdviceOptions {
  // These four are replay's.
  std::optional<std::uint64_t> page_bytes = {};
  std::uint64_t value_bytes = ReplayOptions{}.value_bytes;
  double warmup = 0;
  std::filesystem::path scratch_directory = {};
  std::size_t threads = 0;  // 0 is one for each core.
  ProgressHook progress = {};
  WarningHook warn = {};

  // These three are replay's too.
  std::filesystem::path from = {};
  bool has_value_bytes = false;
  std::uint64_t seek_length = ReplayOptions{}.seek_length;
  std::vector<std::string> indexes = {};  // Empty is all.
  // The sizes to try, in bytes and as shares of the data, in place of the usual ones.
  std::vector<std::uint64_t> memory_bytes = {};
  std::vector<double> memory_shares = {};
  // The advice is then the least memory that takes at most so many transfers per request.
  std::optional<double> target = {};
};

struct Advice {
  Figures trace;                         // What Trace::describe gives, and the size of the data.
  std::vector<Figures> points;           // A row of replay for each size of memory and each index.
  Figures choice;                        // The index, its memory, what it saves, what was assumed.
  std::string description;               // Of the trace, in plain words.
  std::vector<std::string> conclusions;  // The answer in plain sentences.
};

// Throws what advise would throw for these options on any trace, and runs nothing.
BELGA_API void validate(const AdviceOptions& options);
// Replays the trace through every index, with memory for 1% of the data up to the whole store.
BELGA_API Advice advise(const trace::Trace& trace, const AdviceOptions& options = {});
// One web page with the curves, which needs no other file and has no script.
BELGA_API std::string advice_page(const Advice& advice, std::string_view trace_name);

}  // namespace belga
