#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "belga/trace.hpp"

namespace belga::trace {

// What a trace may say of a request beyond the fields of the released Request.
struct Details {
  bool is_miss = false;                      // The get found nothing.
  bool is_range = false;                     // The del erases from its key up to `end`.
  bool is_backward = false;                  // The scan starts at the other end of its range.
  bool wants_keys = false;                   // The get or scan reads no long value.
  bool is_seek = false;                      // The trace does not say how long the scan was.
  bool joins_next = false;                   // The write is in one batch with the next.
  std::optional<std::string_view> end = {};  // Of a range, in the table of its key.
};

// The native format spells the flags so. It has another way for a batch.
struct DetailWord {
  std::string_view word;
  bool Details::*flag;
};
inline constexpr auto detail_words = std::to_array<DetailWord>({{"miss", &Details::is_miss},
                                                                {"range", &Details::is_range},
                                                                {"back", &Details::is_backward},
                                                                {"keys", &Details::wants_keys},
                                                                {"seek", &Details::is_seek}});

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
// The same, or what means something only in a column of operations: "R", "POST", SCSI's "2a", or
// S3's "REST.GET.OBJECT".
std::optional<Op> parse_op_cell(std::string_view cell);

}  // namespace belga::trace
