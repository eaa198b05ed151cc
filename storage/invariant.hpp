#pragma once

namespace belga::storage {

// The library does not define this, so no released program can abort. A program that does define
// it, as the tests and fuzzers do, has every invariant checked in the very code that is released.
[[noreturn, gnu::weak, gnu::visibility("hidden")]] void invariant_broken(const char* condition,
                                                                         const char* function,
                                                                         int line) noexcept;

inline bool checks_invariants() { return &invariant_broken != nullptr; }

}  // namespace belga::storage

// An assertion is about our own logic, and never about bytes from a file. Its condition neither
// allocates nor transfers, so that a checked program behaves and counts as any other does.
#define BELGA_ASSERT(...)                                                                     \
  (!::belga::storage::checks_invariants() || (__VA_ARGS__)                                    \
       ? void()                                                                               \
       : ::belga::storage::invariant_broken(#__VA_ARGS__, static_cast<const char*>(__func__), \
                                            __LINE__))
