// Keeps C++ programs working that were linked with release 0.1 of the shared library.
//
// Their symbols have no version, so the loader cannot refuse them as it refuses later ones. It
// gives them a symbol's oldest version instead. So each call of 0.1 that takes or returns a struct
// that may have grown has an older twin in this directory, which touches only the fields of 0.1.
#pragma once

#include "belga/db.hpp"

// Starts the definition of `twin`, as the oldest version of the call whose mangled name is
// `symbol`. The twin of a member takes the object as its first argument.
#define BELGA_OLD_CALL(symbol, twin, ...)       \
  BELGA_API auto twin(__VA_ARGS__) asm(#twin);  \
  asm(".symver " #twin ", " symbol "@BELGA_1"); \
  auto twin(__VA_ARGS__)

namespace belga::release_0_1 {

template <typename To, typename From>
To copy_store_options(const From& o) {
  return {o.memory_bytes, o.index,    o.page_bytes,   o.read_only,     o.create_if_missing, o.sync,
          o.direct_io,    o.io_uring, o.lock_timeout, o.max_log_bytes, o.compress};
}

inline Options from_0_1(const Options& old) { return copy_store_options<Options>(old); }
inline TableOptions from_0_1(const TableOptions& old) { return {old.compress}; }

}  // namespace belga::release_0_1
