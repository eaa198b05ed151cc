#pragma once

#include "trees/model_tree.hpp"
#include "trees/path_node.hpp"

namespace belga::trees {

struct BelgaSchema : model::FixedSchema<PathNote, PathTag, /*shared_pages=*/true>, PathHooks {
  using PathHooks::neighbour;
  using PathHooks::summarize;
};

// The Belga B-tree on the keys 1..N, on either placement.
class BelgaTree final : public ModelTree<BelgaSchema> {
 public:
  // Writes a search tree on the keys, of any shape, and returns its root.
  using InputTree = std::function<model::NodeId(const model::NodeStore<BelgaSchema>&)>;
  enum class Pages { one_per_node, packed };

  explicit BelgaTree(const Setup& setup, Pages pages = Pages::one_per_node);  // Bulk-built.
  BelgaTree(const Setup& setup, Pages pages, const InputTree& input);  // By model operations.

  bool search(Key key) override;
  std::uint64_t path_switches() const override { return switches_; }
  void check() const override;

 private:
  std::uint64_t switches_ = 0;
};

}  // namespace belga::trees
