#pragma once

#include <cstddef>

namespace belga::test {

// Sanitizers slow a test tenfold, and find what they find in its first rounds.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr std::size_t thinning = 6;
#else
inline constexpr std::size_t thinning = 1;
#endif

constexpr std::size_t rounds(std::size_t wanted) { return wanted / thinning; }

}  // namespace belga::test
