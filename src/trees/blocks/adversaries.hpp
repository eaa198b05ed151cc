#pragma once

#include "trees/bst_algorithm.hpp"

// Attempts to make a blocked tree pay for as many of its BST's operations as can be.

namespace belga::trees::blocks {

// A blocked balanced BST whose every search is one walk: from the root to each key of
// `setup.future` in turn, up or down. It never rotates, so it never cuts a block.
std::unique_ptr<SearchTree> make_walker(const Setup& setup);

// The key of a blocked tree with the most blocks on its search path, for the length of that path
// over log B, plus one.
Key dearest_key(const SearchTree& blocked, std::size_t B);

}  // namespace belga::trees::blocks
