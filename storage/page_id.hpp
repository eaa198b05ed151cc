#pragma once

#include <cstdint>

namespace belga::storage {

// The position of a page in its file or page space.
enum class PageId : std::uint32_t {};

inline constexpr PageId no_page{0xFFFFFFFF};

constexpr std::uint32_t number(PageId page) { return static_cast<std::uint32_t>(page); }

}  // namespace belga::storage
