#pragma once

#include <cstdint>
#include <limits>
#include <string>

#include "trace/input/input.hpp"
#include "trace/request.hpp"

namespace belga::trace {

// Watches the keys of a trace go by, to decide whether they are numbers. Left to itself it never
// makes two spellings one key: 007 is the number 7 only if every key is padded to that width.
class KeySurvey {
 public:
  KeySurvey(KeyType asked, Input& input) : asked_(asked), input_(input) {}

  // Makes the key a number where that loses nothing, that is, where it prints back the same.
  void see(Request& request);
  bool decide_numeric();  // At the end. Notes the decision on the input.

  std::size_t longest_text() const { return longest_text_; }

 private:
  void see_text(std::string_view key);
  std::string describe(std::string_view key) const;

  KeyType asked_;
  Input& input_;
  std::string first_text_;    // Where the first key that is no number stands.
  std::string first_padded_;  // And the first with a leading zero.
  std::size_t fewest_digits_ = std::numeric_limits<std::size_t>::max();
  std::size_t most_padded_digits_ = 0;
  std::size_t longest_text_ = 0;
  bool any_number_ = false;  // If so, text keys may be a surprise, and the note says why.
  bool all_utf8_ = true;
};

}  // namespace belga::trace
