#pragma once

#include <optional>
#include <string>

#include "replay/draw/reference_paths.hpp"

namespace belga::replayer {

// Graphviz of `tree` next to the reference tree, if any, with a colour for each preferred path.
// `names` has the text to show for each key, from 1.
std::string draw_trees(const std::string& title, const trees::SearchTree& tree,
                       const std::optional<ReferencePaths>& reference,
                       const std::vector<std::string>& names);

}  // namespace belga::replayer
