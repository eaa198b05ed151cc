#include "trace/key_survey.hpp"

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {

void KeySurvey::see(Request& request) {
  if (request.numeric) return;
  const std::string_view digits = trim(request.text);
  const std::optional<std::uint64_t> number = parse_unsigned(digits);
  longest_text_ = std::max(longest_text_, request.text.size());
  if (!number) return see_text(request.text);
  any_number_ = true;
  fewest_digits_ = std::min(fewest_digits_, digits.size());
  if (digits.size() > 1 && digits[0] == '0') {
    if (first_padded_.empty()) first_padded_ = describe(digits);
    most_padded_digits_ = std::max(most_padded_digits_, digits.size());
  } else if (digits.size() == request.text.size()) {
    request.numeric = true;
    request.number = *number;
  }
}

void KeySurvey::see_text(std::string_view key) {
  if (asked_ == KeyType::u64) {
    input_.reject("the key " + excerpt(key) +
                  " is not a number from 0 to 2^64 - 1, as --keys and --key-type u64 require");
  }
  if (first_text_.empty()) {
    first_text_ = describe(key);
    any_number_ |= parse_real(key).has_value();
  }
  if (all_utf8_ && !is_utf8(key)) {
    all_utf8_ = false;
    input_.note("keys that are not UTF-8 taken as bytes (" + describe(key) + "; see --encoding)");
  }
}

std::string KeySurvey::describe(std::string_view key) const {
  return input_.line() == 0 ? excerpt(key)
                            : "line " + std::to_string(input_.line()) + " has " + excerpt(key);
}

bool KeySurvey::decide_numeric() {
  const bool one_padding = most_padded_digits_ <= fewest_digits_;
  const bool numeric = asked_ == KeyType::u64 ||
                       (asked_ == KeyType::automatic && first_text_.empty() && one_padding);
  if (numeric) {
    input_.note("number keys");
  } else if (asked_ == KeyType::automatic && any_number_) {
    input_.note("text keys (" + (first_text_.empty() ? first_padded_ : first_text_) + ")");
  } else {
    input_.note("text keys");
  }
  return numeric;
}

}  // namespace belga::trace
