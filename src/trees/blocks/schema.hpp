#pragma once

#include <array>

#include "model/schema.hpp"

namespace belga::trees::blocks {

// What a key of a block holds: its place in the block, and all that its BST node would.
template <typename BstNote, typename BstTag>
struct Note {
  std::uint16_t depth = 0;  // Greater than its parent's, if that is in the block.
  BstNote own = {};
  std::array<BstTag, 2> tags = {};
};

// As members, the empty ones would take room on the page.
template <>
struct Note<model::Nothing, model::Nothing> {
  std::uint16_t depth = 0;
  static inline model::Nothing own;
  static inline std::array<model::Nothing, 2> tags;
};

template <typename BstSchema>
using Schema =
    model::FixedSchema<Note<typename BstSchema::Node::Note, typename BstSchema::Node::Tag>>;

}  // namespace belga::trees::blocks
