// Pictures of a small tree after a trace. docs/experiments.md shows both kinds.
#pragma once

#include "belga/lab.hpp"
#include "belga/trace.hpp"

namespace belga {

// The tree and its reference tree, for Graphviz. The trace gives the keys and the future, and the
// tree is in memory, whatever `options` says of those.
BELGA_API std::string draw_tree(std::string_view tree, const lab::Options& options,
                                const trace::Trace& trace);
// A web page that steps through the last search, operation by operation.
BELGA_API std::string draw_last_search(std::string_view tree, const lab::Options& options,
                                       const trace::Trace& trace);

}  // namespace belga
