#pragma once

#include "model/placement.hpp"

namespace belga::model {

// Nodes on pages. Transfers through it are counted like any others, but it is outside the model:
// only the Machine, bulk builds and checkers use it.
template <typename Schema>
class NodeStore {
 public:
  using Node = typename Schema::Node;

  explicit NodeStore(Placement& placement) : placement_(&placement) {}

  void load(NodeId id, Node& into) const { Schema::decode(placement_->read(id).bytes, into); }
  Node load(NodeId id) const {
    Node node;
    load(id, node);
    return node;
  }

  [[nodiscard]] NodeId save(NodeId id, const Node& node) const {
    return fill(placement_->rewrite(id, Schema::encoded_bytes(node)), node);
  }
  [[nodiscard]] NodeId create(const Node& node, NodeId near = {}) const {
    return fill(placement_->create(Schema::encoded_bytes(node), near), node);
  }
  // The next node of a bulk build, with its tag. See Placement::append for `rank`.
  [[nodiscard]] typename Node::Link append(const Node& node, std::size_t rank = 1) const {
    typename Node::Link link{fill(placement_->append(Schema::encoded_bytes(node), rank), node)};
    Schema::summarize(node, link.tag);
    return link;
  }
  void free(NodeId id) const { placement_->free(id); }

 private:
  static NodeId fill(const Record& record, const Node& node) {
    Schema::encode(node, record.bytes.data());
    return record.id;
  }

  Placement* placement_;
};

}  // namespace belga::model
