#include "lab/registry.hpp"

#include <array>
#include <string>

// One line a tree: the function, in its file under src/trees, that returns its TreeKind.
// clang-format off
#define BELGA_FOR_EACH_TREE(TREE) \
  TREE(belga_kind) \
  TREE(classic_kind) \
  TREE(belga_packed_kind) \
  TREE(working_set_kind) \
  TREE(k_splay_kind) \
  TREE(static_fixed_kind) \
  TREE(static_random_kind) \
  TREE(red_black_kind) \
  TREE(splay_kind) \
  TREE(tango_kind) \
  TREE(greedy_kind) \
  TREE(belga_wide_kind) \
  TREE(splay_blocked_kind) \
  TREE(tango_blocked_kind) \
  TREE(greedy_blocked_kind) \
  TREE(promote_kind)
// clang-format on

#define BELGA_DECLARE_TREE(kind) TreeKind kind();
#define BELGA_LIST_TREE(kind) belga::trees::kind(),

namespace belga::trees {
BELGA_FOR_EACH_TREE(BELGA_DECLARE_TREE)
}

namespace belga::lab {

std::span<const trees::TreeKind> tree_kinds() {
  static const std::array kinds{BELGA_FOR_EACH_TREE(BELGA_LIST_TREE)};
  return kinds;
}

const trees::TreeKind& tree_kind(std::string_view name) {
  std::string known;
  for (const trees::TreeKind& kind : tree_kinds()) {
    if (kind.name == name) return kind;
    known.append(known.empty() ? "" : ", ").append(kind.name);
  }
  throw Error(ErrorCode::invalid_argument,
              "there is no tree named '" + std::string(name) + "'; the trees are " + known);
}

}  // namespace belga::lab
