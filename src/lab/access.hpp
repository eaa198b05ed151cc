#pragma once

#include "belga/lab.hpp"
#include "storage/scratch_disk.hpp"
#include "trees/search_tree.hpp"

namespace belga::lab {

// The inside of a Tree, for the project's own tools and tests.
struct Access {
  static trees::SearchTree& structure(Tree& tree);  // To walk it, or observe its operations.
  static storage::ScratchDisk& disk(Tree& tree);    // Its pool shows the page sequence.
};

}  // namespace belga::lab
