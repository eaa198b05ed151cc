#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace belga::trace {

enum class Op : std::uint8_t {
  get,
  put,
  del,
  scan,
  load,  // Not a request: a record that exists before the first one, as in a YCSB workload.
};

// The views last until whatever made the request makes the next one.
struct Request {
  Op op = Op::get;
  bool numeric = false;  // Whether the key is `number` or `text`.
  std::uint64_t number = 0;
  std::string_view text = {};
  std::optional<std::string_view> value = {};
  std::optional<std::uint64_t> value_bytes = {};  // A size that the trace gives for the value.
  std::uint64_t scan_length = 0;
};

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
// The same, or a short code that means something only in a column of operations: "R", SCSI's "2a".
std::optional<Op> parse_op_cell(std::string_view cell);

}  // namespace belga::trace
