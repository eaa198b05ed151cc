#pragma once

#include <cstdint>
#include <optional>

#include "trees/coin.hpp"

namespace belga::trees {

// How a Belga B-tree trades adapting for fewer transfers. lab::Options explains the fields.
struct Tuning {
  std::optional<std::size_t> static_levels = {};
  double switch_probability = Coin::default_probability;
  std::optional<std::size_t> fanout = {};
};

inline constexpr Tuning paper_tuning{.static_levels = 0, .switch_probability = 1, .fanout = 2};

// How many subtrees of at most `levels` levels the gaps between the keys are spread over.
std::uint64_t static_subtrees(std::uint64_t keys, std::size_t B, std::size_t levels);

// Fills in the defaults for a tree of this size, and throws for what cannot work.
Tuning settle_tuning(std::uint64_t keys, std::size_t B, Tuning given);

}  // namespace belga::trees
