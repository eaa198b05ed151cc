#pragma once

#include <optional>
#include <string>

#include "belga/lab.hpp"
#include "replay/draw/reference_paths.hpp"

namespace belga::replayer {

// Searches for `key`, and returns a web page that shows the tree after each operation. `reference`,
// if any, is as before the search. `names` has the text to show for each key, from 1.
std::string draw_steps(const std::string& title, lab::Tree& tree, lab::Key key,
                       std::optional<ReferencePaths> reference,
                       const std::vector<std::string>& names);

}  // namespace belga::replayer
