#pragma once

#include <span>
#include <string_view>

#include "trees/search_tree.hpp"

namespace belga::lab {

std::span<const trees::TreeKind> tree_kinds();
const trees::TreeKind& tree_kind(std::string_view name);

}  // namespace belga::lab
