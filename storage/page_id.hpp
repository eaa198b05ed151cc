#pragma once

#include <cstdint>

namespace belga::storage {

// The position of a page in its file or page space.
enum class PageId : std::uint32_t {};

inline constexpr PageId no_page{0xFFFFFFFF};

constexpr std::uint32_t number(PageId page) { return static_cast<std::uint32_t>(page); }

// A page, with what its parent knows about it: 31 bits, whose upper half is zero only if all are.
struct alignas(8) PageLink {
  constexpr PageLink(PageId to = no_page, std::uint32_t known = 0) : page(to), note(known) {}
  friend bool operator==(const PageLink&, const PageLink&) = default;

  PageId page;
  std::uint32_t note;
};

}  // namespace belga::storage
