#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "belga/trace.hpp"

namespace belga::trace {

// The key as an index stores it. A number is 8 bytes, big-endian, so that it sorts as a number.
class StoredKey {
 public:
  explicit StoredKey(std::uint64_t number) : number_(__builtin_bswap64(number)), numeric_(true) {}
  explicit StoredKey(const Request& request)
      : number_(__builtin_bswap64(request.number)),
        numeric_(request.numeric),
        text_(request.text) {}

  std::string_view bytes() const {
    return numeric_ ? std::string_view(reinterpret_cast<const char*>(&number_), sizeof number_)
                    : text_;
  }

 private:
  std::uint64_t number_;
  bool numeric_;
  std::string_view text_;
};

std::string_view name_of(Op op);

// An operation as databases and caches name it, in any letter case: "get", "UPDATE", "Set".
std::optional<Op> parse_op_word(std::string_view word);
// The same, or what means something only in a column of operations: "R", "POST", SCSI's "2a".
std::optional<Op> parse_op_cell(std::string_view cell);

}  // namespace belga::trace
