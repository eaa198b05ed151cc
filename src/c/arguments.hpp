// C's arguments, checked and turned into C++'s. A message calls each by its name in belga.h.
#pragma once

#include <span>
#include <string_view>

#include "belga/db.hpp"
#include "c/failure.hpp"

namespace belga::c {

[[noreturn]] void refuse_null(const char* name);

template <typename T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) refuse_null(name);
  return *pointer;
}

// Cleared first, so that it holds nothing stale after a failure.
template <typename T>
T& output(T* pointer, const char* name) {
  return required(pointer, name) = T{};
}

// The body of a function whose one result is make().
template <typename T, typename Make>
belga_code give(T* result, const char* name, belga_error* error, const Make& make) {
  return guarded(error, [&] {
    T& given = output(result, name);
    given = make();
  });
}

template <typename T>
std::span<const T> array_of(const T* items, std::size_t count, const char* name) {
  if (items == nullptr && count != 0) refuse_null(name);
  return {items, count};
}

inline std::string_view view_of(belga_bytes bytes, const char* name) {
  if (bytes.data == nullptr && bytes.size != 0) refuse_null(name);
  return {bytes.data == nullptr ? "" : bytes.data, bytes.size};
}

// Its data is never NULL, which is kept for an absent value.
inline belga_bytes bytes_of(std::string_view view) {
  return {view.data() == nullptr ? "" : view.data(), view.size()};
}

Range range_of(const belga_range* range);  // NULL is every key.

inline std::chrono::milliseconds time_of(std::uint64_t ms) {
  return std::chrono::milliseconds(std::min<std::uint64_t>(ms, INT64_MAX));
}

}  // namespace belga::c
