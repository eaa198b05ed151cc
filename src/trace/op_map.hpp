#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trace/input/input.hpp"
#include "trace/request.hpp"
#include "trace/words.hpp"

namespace belga::trace {

struct Meaning {
  Op op = Op::get;
  bool skip = false;  // The line stands for no request.
};

// What a trace's names or numbers for operations mean. A map is "NAME=OP,...", where OP may be
// "skip", NAME may be empty, "ab*" stands for names that start so, and "*" for any that is
// otherwise unknown.
class OpMap {
 public:
  // The user's map goes before that of the layout, and both before the usual spellings.
  explicit OpMap(std::string_view given, std::string_view implied = {});

  std::optional<Meaning> mapped(std::string_view name) const;  // By an entry of that name.
  std::optional<Meaning> otherwise() const { return mapped("*"); }
  std::optional<Meaning> find(std::string_view cell) const;

  // For a reader. It is false for a line to skip, which it counts, and rejects an unknown name.
  bool read(Input& input, std::string_view cell, Op& op) {
    for (const Entry& entry : met_) {
      if (!same_bytes(entry.name, cell)) continue;
      op = entry.meaning.op;
      return true;
    }
    return read_slowly(input, cell, op);
  }
  // Lets a rejection name the column, and all that is unknown among its first cells.
  void describe_column(std::string label, const std::vector<std::string>& samples);

 private:
  struct Entry {
    std::string name;
    Meaning meaning;
  };

  void add_entries(std::string_view map);
  bool read_slowly(Input& input, std::string_view cell, Op& op);
  [[noreturn]] void reject(const Input& input, std::string_view cell) const;

  std::vector<Entry> entries_;
  std::vector<Entry> met_;  // The first few requests' operations, as they were spelled.
  std::string column_;
  std::vector<std::string> unknown_;
};

}  // namespace belga::trace
