#pragma once

#include "support/errors.hpp"
#include "trace/reading.hpp"

namespace belga::test {

inline void expect_bad_trace(const std::string& bytes, const std::string& words,
                             const trace::ReadOptions& options = {},
                             ErrorCode code = ErrorCode::invalid_argument) {
  EXPECT_THAT([&] { requests_in(bytes, options); }, fails_with(code, words)) << bytes.substr(0, 99);
}

inline void expect_warning(const std::string& bytes, const std::string& words,
                           const trace::ReadOptions& options = {}) {
  EXPECT_THAT(told_of(bytes, options).warnings, testing::HasSubstr(words)) << bytes.substr(0, 99);
}

inline void expect_note(const std::string& bytes, const std::string& words,
                        const trace::ReadOptions& options = {}) {
  EXPECT_THAT(told_of(bytes, options).notes, testing::HasSubstr(words)) << bytes.substr(0, 99);
}

// These requests, and no warning.
inline void expect_requests(const std::string& bytes, const Described& requests,
                            const trace::ReadOptions& options = {}) {
  EXPECT_EQ(requests_in(bytes, options), requests) << bytes.substr(0, 99);
  EXPECT_EQ(told_of(bytes, options).warnings, "") << bytes.substr(0, 99);
}

// More than detection looks at.
inline std::string past_the_head(const std::string& line) {
  std::string text;
  while (text.size() < 70'000) text += line;
  return text;
}

inline void expect_bad_records(const std::string& bytes, const std::string& words,
                               const trace::ReadOptions& options = {},
                               ErrorCode code = ErrorCode::invalid_argument) {
  EXPECT_THAT([&] { records_in(bytes, options); }, fails_with(code, words)) << bytes.substr(0, 99);
}

}  // namespace belga::test
