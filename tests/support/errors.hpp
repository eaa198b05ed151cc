#pragma once

#include <gmock/gmock.h>

#include <string>

#include "belga/error.hpp"

namespace belga::test {

// EXPECT_THAT([&] { ... }, fails_with(code, "part of the message"));
inline auto fails_with(ErrorCode code, const std::string& words = "") {
  return testing::Throws<Error>(
      testing::AllOf(testing::Property(&Error::code, code),
                     testing::Property(&Error::what, testing::HasSubstr(words))));
}

}  // namespace belga::test
