// What every parser must do with any bytes: give a result or a one-line Error, give the same from a
// slow pipe, and give only what can be written out and read back.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <utility>

#include "trace/formats/native.hpp"
#include "trace/reading.hpp"

namespace belga::test {

inline void require_of_parser(bool holds) {
  if (!holds) std::abort();
}

struct Parsed {
  Described items;
  std::string written;
  bool failed = false;
};

// A few bytes may stand for a million requests.
inline constexpr std::size_t most_fuzzed_items = 200;

inline void parse_trace(trace::Input input, const trace::ReadOptions& options, Parsed& parsed) {
  const auto reader = trace::open_reader(input, options);
  bool is_escaping = false;
  bool has_store_keys = false;
  for (trace::Request request; parsed.items.size() < most_fuzzed_items && reader->next(request);) {
    if (request.op == trace::Op::load) request.op = trace::Op::put;
    if (request.value) request.value_bytes.reset();
    trace::Details details = reader->reader().details();
    details.joins_next = false;
    if (reader->reader().has_store_keys() && !std::exchange(has_store_keys, true))
      (parsed.written += trace::store_keys_directive) += '\n';
    append_native(parsed.written, request, details, is_escaping);
    parsed.items.push_back(describe(request) + describe(details));
  }
}

inline void parse_records(trace::Input input, const trace::ReadOptions& options, Parsed& parsed) {
  const auto reader = trace::open_records(input, options);
  for (Record record; parsed.items.size() < most_fuzzed_items && reader->next(record);) {
    // Past the first line, a bare tab is an empty row.
    if (record.key.empty() && record.value.empty()) continue;
    trace::append_tsv(parsed.written, record);
    parsed.items.push_back(std::string(record.key) + "|" + std::string(record.value));
  }
}

// A zstd frame may ask for a window of 2 GiB, which the fuzzer would take for a fault.
inline bool asks_for_a_long_window(std::string_view bytes) {
  for (std::size_t at = 0; (at = bytes.find("\x28\xB5\x2F\xFD", at)) < bytes.size(); ++at) {
    if (at + 5 >= bytes.size()) break;
    const auto flags = static_cast<unsigned char>(bytes[at + 4]);
    const bool window_is_content_size = (flags & 0x20) != 0;
    if (window_is_content_size ? flags >= 0x80 : static_cast<unsigned char>(bytes[at + 5]) > 0x88) {
      return true;
    }
  }
  return false;
}

// An empty format is detected.
template <auto Parse>
int fuzz_parser(const std::string& bytes, trace::ReadOptions options) {
  if (asks_for_a_long_window(bytes)) return 0;
  const std::size_t size = bytes.size();
  options.sizes = Parse == parse_trace && size % 4 == 0;
  options.skip_bad_lines = Parse == parse_trace && size % 3 == 0;
  const auto attempt = [&](std::size_t step) {
    Parsed parsed;
    try {
      Parse(trickle(bytes, step), options, parsed);
    } catch (const Error& error) {
      require_of_parser(std::string_view(error.what()).find('\n') == std::string_view::npos);
      parsed.failed = true;
    }
    return parsed;
  };
  const Parsed whole = attempt(size + 1);
  const Parsed slow = attempt(3);
  if (whole.items.size() == most_fuzzed_items || slow.items.size() == most_fuzzed_items) return 0;
  require_of_parser(whole.failed == slow.failed && (whole.failed || whole.items == slow.items));
  if (whole.written.size() > 1 << 19) return 0;

  Parsed again;
  Parse(trace::Input::of_bytes(whole.written),
        {.format = Parse == parse_trace ? "text" : "tsv", .encoding = "bytes", .header = false},
        again);
  require_of_parser(again.items == whole.items);
  return 0;
}

}  // namespace belga::test
