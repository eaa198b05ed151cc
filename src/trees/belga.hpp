#pragma once

#include "trees/coin.hpp"
#include "trees/model_tree.hpp"
#include "trees/reference_tree.hpp"

namespace belga::trees {

template <bool shared_pages>
struct PathSchema : model::FixedSchema<PathNote, PathTag, shared_pages>, PathHooks {
  using PathHooks::neighbour;
  using PathHooks::summarize;
};

using BelgaSchema = PathSchema</*shared_pages=*/true>;
using WideSchema = PathSchema</*shared_pages=*/false>;

enum class Pages { one_per_node, packed };

// The Belga B-tree on the keys 1..N, with any tuning. The keys of its reference tree are those
// between its static subtrees: classic B-trees that never change, below marked links of height 0.
template <typename Schema>
class BasicBelgaTree final : public ModelTree<Schema> {
 public:
  // Writes a search tree on the keys, of any shape, and returns its root.
  using InputTree = std::function<model::NodeId(const model::NodeStore<Schema>&)>;

  // Bulk-built.
  explicit BasicBelgaTree(const Setup& setup, Pages pages = Pages::one_per_node,
                          const Tuning& tuning = paper_tuning);
  // The paper's tree, made by model operations.
  BasicBelgaTree(const Setup& setup, Pages pages, const InputTree& input);

  bool search(Key key) override;
  std::uint64_t path_switches() const override { return switches_; }
  void check() const override;

 private:
  using Node = typename Schema::Node;
  using ModelTree<Schema>::machine;

  std::size_t fanout_ = binary_fanout;
  std::uint64_t reference_keys_;
  Coin coin_;
  std::uint64_t searches_ = 0;
  std::uint64_t switches_ = 0;
};

extern template class BasicBelgaTree<BelgaSchema>;
extern template class BasicBelgaTree<WideSchema>;
using BelgaTree = BasicBelgaTree<BelgaSchema>;

}  // namespace belga::trees
