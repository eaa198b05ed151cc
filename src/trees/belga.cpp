#include "trees/belga.hpp"

#include "model/packed_placement.hpp"
#include "trees/belga_build.hpp"
#include "trees/belga_check.hpp"
#include "trees/preferred_paths.hpp"

namespace belga::trees {
namespace {

std::unique_ptr<model::Placement> make_placement(const Setup& setup, BelgaTree::Pages pages) {
  if (pages == BelgaTree::Pages::one_per_node) {
    return std::make_unique<model::PagePlacement>(setup.pages);
  }
  auto packed = std::make_unique<model::PackedPlacement>(setup.pages);
  packed->begin_build(BelgaSchema::bytes_for_keys(1) - BelgaSchema::bytes_for_keys(0));
  return packed;
}

// Both placements ask for the same page, so that they can always be compared at the same B.
std::size_t belga_node_bytes(std::size_t B) {
  return BelgaSchema::full_node_bytes(B) + model::PackedPage::overhead_bytes;
}

}  // namespace

BelgaTree::BelgaTree(const Setup& setup, Pages pages)
    : ModelTree(setup, make_placement(setup, pages)) {
  CountingSource<Node> source;
  machine().set_root(BelgaBuilder(machine().nodes(), setup.B, source).build(setup.keys).node);
}

BelgaTree::BelgaTree(const Setup& setup, Pages pages, const InputTree& input)
    : ModelTree(setup, make_placement(setup, pages)) {
  machine().set_root(input(machine().nodes()));
  check_search_tree(*this, setup.keys, setup.B);
  if (machine().start()) transform_to_belga(machine(), 1, setup.keys);
}

bool BelgaTree::search(Key key) {
  const PathSearch result =
      PreferredPaths(machine()).search([key](const Node& node) { return node.locate(key); });
  switches_ += result.switches;
  return result.found;
}

void BelgaTree::check() const {
  ModelTree::check();
  BelgaChecker(machine().nodes(), machine().B(), [this](const Node::Entry& entry) {
    model::verify(entry.note.depth == reference_depth(entry.key, keys()),
                  "a key does not have its depth in the reference tree");
  }).check(machine().root());
}

TreeKind belga_kind() {
  return {.name = "belga",
          .summary = "The paper's Belga B-tree, one node to a page",
          .make = make_tree<BelgaTree>,
          .node_bytes = belga_node_bytes,
          .switches_paths = true};
}

TreeKind belga_packed_kind() {
  return {.name = "belga-packed",
          .summary = "The Belga B-tree with small nodes sharing pages",
          .make = [](const Setup& setup) -> std::unique_ptr<SearchTree> {
            return std::make_unique<BelgaTree>(setup, BelgaTree::Pages::packed);
          },
          .node_bytes = belga_node_bytes,
          .switches_paths = true};
}

}  // namespace belga::trees
