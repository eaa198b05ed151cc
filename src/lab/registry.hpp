#pragma once

#include <span>
#include <string_view>

#include "belga/lab.hpp"
#include "trees/search_tree.hpp"

namespace belga::lab {

std::span<const trees::TreeKind> tree_kinds();
const trees::TreeKind& tree_kind(std::string_view name);

inline trees::Tuning tuning_of(const Options& options) {
  return {options.static_levels, options.switch_probability, options.fanout};
}

}  // namespace belga::lab
