#pragma once

#include <leveldb/env.h>

#include <cstdarg>

namespace belga::as_leveldb {

// LevelDB's shared library does not export its own Log.
[[gnu::format(printf, 2, 3)]] inline void log_to(leveldb::Logger* log, const char* format, ...) {
  if (log == nullptr) return;
  std::va_list arguments;
  va_start(arguments, format);
  log->Logv(format, arguments);
  va_end(arguments);
}

}  // namespace belga::as_leveldb
