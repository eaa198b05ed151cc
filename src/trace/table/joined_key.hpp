#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "trace/input/input.hpp"

namespace belga::trace {

// A key of several cells, with ':' between them. Different cells give different keys, and numbers
// are padded, so that the keys of a volume sort as its blocks do.
class JoinedKey {
 public:
  // Only a known layout says what a column holds. At most one of its parts is text.
  enum class Holds { anything, text, number, unpadded_number };

  void add_part(std::size_t column, Holds holds = Holds::anything, std::string name = {}) {
    parts_.push_back({column, holds, std::move(name)});
  }

  // A single cell is the key as it is. The view lasts until the next call.
  template <typename CellAt>
  std::string_view join(const Input& input, CellAt cell_at) {
    if (parts_.size() == 1) return cell_at(parts_[0].column);
    key_.clear();
    for (const Part& part : parts_) {
      append(input, part, cell_at(part.column));
      key_ += ':';
    }
    return {key_.data(), key_.size() - 1};
  }

 private:
  struct Part {
    std::size_t column;
    Holds holds;
    std::string name;
  };

  void append(const Input& input, const Part& part, std::string_view cell);
  void append_number(const Part& part, std::string_view digits);

  std::vector<Part> parts_;
  std::string key_;
};

}  // namespace belga::trace
