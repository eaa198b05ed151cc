#pragma once

#include <map>
#include <string>
#include <vector>

#include "trace/input/input.hpp"

namespace belga::trace {

// A file of Java properties, with overrides. Names are read in any letter case.
class Properties {
 public:
  Properties(Input& input, const std::vector<std::string>& overrides);

  // Each gives `otherwise` for an absent name, and fails at the line of a value it cannot take.
  std::string text(const std::string& name, const std::string& otherwise) const;
  std::string choice(const std::string& name,
                     const std::vector<std::string>& first_is_default) const;
  std::uint64_t whole(const std::string& name, std::uint64_t otherwise, std::uint64_t least,
                      std::uint64_t most) const;
  double real(const std::string& name, double otherwise, double most) const;

  std::vector<std::string> unread() const;  // The names that none of those was asked for.

  bool has(const std::string& name) const { return entries_.contains(name); }
  [[noreturn]] void fail(const std::string& name, const std::string& expected,
                         ErrorCode code = ErrorCode::invalid_argument) const;

 private:
  struct Entry {
    std::string value;
    std::uint64_t line;
    mutable bool was_read = false;
  };

  void set(std::string_view assignment, std::uint64_t line);

  Input& input_;
  std::map<std::string, Entry> entries_;
};

}  // namespace belga::trace
