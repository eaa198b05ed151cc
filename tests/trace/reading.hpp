// Reads samples into lines that are easy to compare: "put|key|value".
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "trace/reader.hpp"
#include "trace/records/records.hpp"
#include "trace/text.hpp"

namespace belga::test {

using Described = std::vector<std::string>;

// Hands out a few bytes at a time, as a slow pipe does, so that every token is split somewhere.
class Trickle : public trace::Source {
 public:
  Trickle(std::string bytes, std::size_t step) : bytes_(std::move(bytes)), step_(step) {}

  std::size_t read(std::span<char> into) override {
    const std::size_t copied = bytes_.copy(into.data(), std::min(step_, into.size()), at_);
    at_ += copied;
    return copied;
  }

 private:
  std::string bytes_;
  std::size_t step_;
  std::size_t at_ = 0;
};

inline trace::Input trickle(const std::string& bytes, std::size_t step,
                            const std::string& name = "sample") {
  return {name, std::make_unique<Trickle>(bytes, step)};
}

inline std::string describe(const trace::Request& request) {
  std::string text = std::string(name_of(request.op)) + "|";
  text += request.numeric ? std::to_string(request.number) : std::string(request.text);
  if (request.value) (text += "|") += *request.value;
  if (request.op == trace::Op::scan) text += "|" + std::to_string(request.scan_length);
  if (request.value_bytes) text += "|size " + std::to_string(*request.value_bytes);
  return text;
}

inline std::string describe(const trace::Details& details) {
  std::string text;
  for (const auto& [word, flag] : trace::detail_words) {
    if (details.*flag) (text += "|") += word;
  }
  if (details.end) (text += "|to ") += *details.end;
  return details.joins_next ? text + "|+" : text;
}

inline Described requests_in(trace::Input input, const trace::ReadOptions& options = {}) {
  Described found;
  const auto reader = trace::open_reader(input, options);
  for (trace::Request request; reader->next(request);) {
    if (!reader->asks_for_sizes()) request.value_bytes.reset();
    found.push_back(describe(request) + describe(reader->reader().details()));
  }
  return found;
}

// A number as it stands in a key of several columns.
inline std::string padded(std::uint64_t number) {
  const std::string digits = std::to_string(number);
  return std::string(20 - digits.size(), '0') + digits;
}

struct Told {
  std::string notes;
  std::string warnings;
};

// What reading to the end says, as a trace or as a data file.
template <auto Open = trace::open_reader, typename Item = trace::Request>
Told told_of(const std::string& bytes, const trace::ReadOptions& options = {}) {
  trace::Input input = trace::Input::of_bytes(bytes, "sample");
  const auto reader = Open(input, options);
  for (Item item; reader->next(item);) continue;
  return {trace::join(input.notes()), trace::join(input.warnings(), "\n")};
}

inline Described records_in(trace::Input input, const trace::ReadOptions& options = {}) {
  Described found;
  const auto reader = trace::open_records(input, options);
  for (Record record; reader->next(record);) {
    found.push_back(std::string(record.key) + "|" + std::string(record.value));
  }
  return found;
}

inline Described requests_in(const std::string& bytes, const trace::ReadOptions& options = {}) {
  return requests_in(trace::Input::of_bytes(bytes, "sample"), options);
}

inline Described records_in(const std::string& bytes, const trace::ReadOptions& options = {}) {
  return records_in(trace::Input::of_bytes(bytes, "sample"), options);
}

}  // namespace belga::test
