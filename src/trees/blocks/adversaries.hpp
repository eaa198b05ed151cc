#pragma once

#include "trees/bst_algorithm.hpp"

// Attempts to make a blocked tree pay for as many of its BST's operations as can be.

namespace belga::trees::blocks {

// A blocked balanced BST whose every search is one walk: from the root to each key of
// `setup.future` in turn, up or down. It never rotates, so it never cuts a block.
std::unique_ptr<SearchTree> make_walker(const Setup& setup);

// The key of a blocked tree whose search path crosses the most borders for its length.
Key dearest_key(const SearchTree& blocked);

}  // namespace belga::trees::blocks
