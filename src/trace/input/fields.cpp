#include "trace/input/fields.hpp"

#include "trace/escape.hpp"
#include "trace/limits.hpp"
#include "trace/text.hpp"

namespace belga::trace {

std::uint64_t amount_field(const Input& input, std::string_view text, std::string_view what) {
  const std::optional<std::uint64_t> amount = parse_amount(text);
  if (amount) return *amount;
  const std::string subject = "the " + std::string(what);
  input.reject(trim(text).empty()
                   ? subject + " is missing"
                   : subject + " " + excerpt(text) + " is not a whole number from 0 to 2^64 - 1");
}

std::uint64_t run_length_field(const Input& input, std::string_view text) {
  const std::uint64_t length = amount_field(input, text, "count");
  if (length > max_run_length) {
    input.reject("a run of " + count_of(length, "request") + " is over the limit of " +
                     with_commas(max_run_length),
                 ErrorCode::limit_exceeded);
  }
  return length;
}

}  // namespace belga::trace
