// Linking this file turns the library's assertions on.
#include <cstdio>
#include <cstdlib>

#include "storage/invariant.hpp"

void belga::storage::invariant_broken(const char* condition, const char* function,
                                      int line) noexcept {
  std::fprintf(stderr, "an invariant is broken in %s, at line %d: %s\n", function, line, condition);
  std::abort();
}
