#include "trees/belga.hpp"

#include "model/packed_placement.hpp"
#include "trees/belga_build.hpp"
#include "trees/belga_check.hpp"
#include "trees/preferred_paths.hpp"

namespace belga::trees {
namespace {

std::unique_ptr<model::Placement> make_placement(const Setup& setup, Pages pages) {
  if (pages == Pages::one_per_node) return std::make_unique<model::PagePlacement>(setup.pages);
  auto packed = std::make_unique<model::PackedPlacement>(setup.pages);
  packed->begin_build(BelgaSchema::bytes_for_keys(1) - BelgaSchema::bytes_for_keys(0));
  return packed;
}

// Both placements ask for the same page, so that they can always be compared at the same B.
std::size_t belga_node_bytes(std::size_t B) {
  return BelgaSchema::full_node_bytes(B) + model::PackedPage::overhead_bytes;
}

// The keys of the reference tree, with the static subtrees between them.
template <typename Schema>
struct SubtreeSource {
  using Node = typename Schema::Node;

  const model::NodeStore<Schema>& nodes;
  const Setup& setup;
  std::uint64_t subtrees;
  std::uint64_t built = 0;
  CountingSource<Node> keys = {};

  typename Node::Entry next_entry() { return keys.next_entry(); }
  typename Node::Link next_link() {
    const std::uint64_t gaps = (setup.keys + 1 + built++) / subtrees;
    if (gaps == 1) return {};
    return {ClassicBuilder(nodes, setup.B, keys).build(gaps - 1).node, {.marked = true}};
  }
};

}  // namespace

template <typename Schema>
BasicBelgaTree<Schema>::BasicBelgaTree(const Setup& setup, Pages pages, const Tuning& tuning)
    : ModelTree<Schema>(setup, make_placement(setup, pages)),
      coin_(setup.seed, tuning.switch_probability) {
  const Tuning settled = settle_tuning(setup.keys, setup.B, tuning);
  fanout_ = *settled.fanout;
  SubtreeSource<Schema> source{machine().nodes(), setup,
                               static_subtrees(setup.keys, setup.B, *settled.static_levels)};
  reference_keys_ = source.subtrees - 1;
  machine().set_root(
      BelgaBuilder(machine().nodes(), setup.B, source, fanout_).build(reference_keys_).node);
}

template <typename Schema>
BasicBelgaTree<Schema>::BasicBelgaTree(const Setup& setup, Pages pages, const InputTree& input)
    : ModelTree<Schema>(setup, make_placement(setup, pages)),
      reference_keys_(setup.keys),
      coin_(setup.seed, paper_tuning.switch_probability) {
  machine().set_root(input(machine().nodes()));
  check_search_tree(*this, setup.keys, setup.B);
  if (machine().start()) transform_to_belga(machine(), 1, setup.keys);
}

template <typename Schema>
bool BasicBelgaTree<Schema>::search(Key key) {
  if (reference_keys_ == 0 || !coin_.heads(searches_++)) return this->descend_to(key);
  const PathSearch result = PreferredPaths(machine()).search(towards(key));
  switches_ += result.switches;
  return result.found || descend(machine(), towards(key)).found;
}

template <typename Schema>
void BasicBelgaTree<Schema>::check() const {
  ModelTree<Schema>::check();
  if (reference_keys_ == 0) return;
  std::uint64_t rank = 0;
  const auto check_depth = [&](const typename Node::Entry& entry) {
    model::verify(++rank <= reference_keys_ &&
                      entry.note.depth == reference_depth(rank, reference_keys_, fanout_),
                  "a key does not have its depth in the reference tree");
  };
  BelgaChecker(machine().nodes(), machine().B(), check_depth, fanout_).check(machine().root());
  model::verify(rank == reference_keys_, "a path is taken for a static subtree");
}

template class BasicBelgaTree<BelgaSchema>;
template class BasicBelgaTree<WideSchema>;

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
            return std::make_unique<BelgaTree>(setup, Pages::packed);
          },
          .node_bytes = belga_node_bytes,
          .switches_paths = true};
}

TreeKind belga_wide_kind() {
  return {.name = "belga-wide",
          .summary = "The Belga B-tree with wide nodes, static bottom levels and a coin",
          .make = [](const Setup& setup) -> std::unique_ptr<SearchTree> {
            return std::make_unique<BasicBelgaTree<WideSchema>>(setup, Pages::one_per_node,
                                                                setup.tuning);
          },
          .node_bytes = WideSchema::full_node_bytes,
          .switches_paths = true,
          .tunable = true};
}

}  // namespace belga::trees
