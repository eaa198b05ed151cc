#include "trace/table/joined_key.hpp"

#include <limits>

#include "trace/escape.hpp"
#include "trace/input/fields.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::size_t padded_digits = std::numeric_limits<std::uint64_t>::digits10 + 1;

bool is_plain_number(std::string_view cell) {
  return !cell.empty() && cell.size() <= padded_digits && (cell.size() == 1 || cell[0] != '0') &&
         std::all_of(cell.begin(), cell.end(), is_digit);
}

}  // namespace

void JoinedKey::append(const Input& input, const Part& part, std::string_view cell) {
  if (part.holds == Holds::text) {
    key_ += cell;
  } else if (is_plain_number(cell)) {
    append_number(part, cell);
  } else if (part.holds != Holds::anything) {
    // A spreadsheet's 1.18554E+10 is a whole number, but no longer the one that was there.
    if (cell.find_first_of("eE") != std::string_view::npos && parse_real(cell)) {
      input.reject("the " + part.name + " " + excerpt(cell) +
                   " has an exponent and may have lost digits; export it in full");
    }
    append_number(part, std::to_string(amount_field(input, cell, part.name)));
  } else {
    if (cell.size() == padded_digits && parse_unsigned(cell))
      key_ += '\\';  // It was not padded here.
    for (const char c : cell) {
      if (c == ':' || c == '\\') key_ += '\\';
      key_ += c;
    }
  }
}

void JoinedKey::append_number(const Part& part, std::string_view digits) {
  if (part.holds != Holds::unpadded_number) key_.append(padded_digits - digits.size(), '0');
  key_ += digits;
}

}  // namespace belga::trace
