// The tests' operator new, which can run out of memory inside the library.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>

namespace belga::test {

// While it lives, each allocation that this thread makes inside the library asks `fails`.
class FailingMemory {
 public:
  explicit FailingMemory(std::function<bool()> fails);
  ~FailingMemory();
  FailingMemory(const FailingMemory&) = delete;
  FailingMemory& operator=(const FailingMemory&) = delete;

 private:
  std::function<bool()> fails_;
  const std::function<bool()>* before_;
};

// Says whose code this thread runs, to the end of the scope.
class Running {
 public:
  enum Code { test, library };
  explicit Running(Code code);
  ~Running();
  Running(const Running&) = delete;
  Running& operator=(const Running&) = delete;

 private:
  Code before_;
};

// How many more bytes this thread has allocated than it has freed.
std::int64_t heap_bytes_of_thread();

template <typename Call>
decltype(auto) in_library(const Call& call) {
  const Running running(Running::library);
  return call();
}

}  // namespace belga::test
