#pragma once

#include "support/errors.hpp"
#include "trace/reading.hpp"

namespace belga::test {

inline void expect_bad_trace(const std::string& bytes, const std::string& words,
                             const trace::ReadOptions& options = {},
                             ErrorCode code = ErrorCode::invalid_argument) {
  EXPECT_THAT([&] { requests_in(bytes, options); }, fails_with(code, words)) << bytes.substr(0, 99);
}

inline void expect_bad_records(const std::string& bytes, const std::string& words,
                               const trace::ReadOptions& options = {},
                               ErrorCode code = ErrorCode::invalid_argument) {
  EXPECT_THAT([&] { records_in(bytes, options); }, fails_with(code, words)) << bytes.substr(0, 99);
}

}  // namespace belga::test
