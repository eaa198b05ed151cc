#include "harness/failing_memory.hpp"

#include <malloc.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace belga::test {
namespace {

thread_local const std::function<bool()>* allocation_fails = nullptr;
thread_local Running::Code running_code = Running::test;
thread_local std::int64_t heap_bytes = 0;

void* allocate_or_fail(std::size_t bytes, std::size_t alignment) {
  if (allocation_fails != nullptr && running_code == Running::library) {
    const Running running(Running::test);
    if ((*allocation_fails)()) throw std::bad_alloc();
  }
  void* block = nullptr;
  if (::posix_memalign(&block, std::max(alignment, alignof(std::max_align_t)), bytes) != 0) {
    throw std::bad_alloc();
  }
  heap_bytes += static_cast<std::int64_t>(::malloc_usable_size(block));
  return block;
}

}  // namespace

FailingMemory::FailingMemory(std::function<bool()> fails)
    : fails_(std::move(fails)), before_(std::exchange(allocation_fails, &fails_)) {}
FailingMemory::~FailingMemory() { allocation_fails = before_; }

Running::Running(Code code) : before_(std::exchange(running_code, code)) {}
Running::~Running() { running_code = before_; }

std::int64_t heap_bytes_of_thread() { return heap_bytes; }

}  // namespace belga::test

// Every form is replaced, because a sanitizer's own do not call one another.
void* operator new(std::size_t bytes) { return belga::test::allocate_or_fail(bytes, 0); }
void* operator new[](std::size_t bytes) { return operator new(bytes); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return belga::test::allocate_or_fail(bytes, static_cast<std::size_t>(alignment));
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept try {
  return operator new(bytes);
} catch (const std::bad_alloc&) {
  return nullptr;
}
void* operator new[](std::size_t bytes, const std::nothrow_t& tag) noexcept {
  return operator new(bytes, tag);
}

// Not inlined, or GCC takes them for a mismatch of new and free.
[[gnu::noinline]] void operator delete(void* block) noexcept {
  belga::test::heap_bytes -= static_cast<std::int64_t>(::malloc_usable_size(block));
  std::free(block);
}
void operator delete(void* block, std::size_t /*bytes*/) noexcept { operator delete(block); }
void operator delete[](void* block) noexcept { operator delete(block); }
void operator delete[](void* block, std::size_t /*bytes*/) noexcept { operator delete(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept {
  operator delete(block);
}
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  operator delete(block);
}
