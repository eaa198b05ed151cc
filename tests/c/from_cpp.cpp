#include "c/from_cpp.h"

#include "harness/failing_memory.hpp"

belga_code with_allocations(long allowed, belga_code (*work)()) {
  const belga::test::FailingMemory memory([&] { return allowed-- <= 0; });
  return belga::test::in_library(work);
}

belga_code throwing_source(void* /*context*/, belga_record* /*record*/) { throw 1; }
