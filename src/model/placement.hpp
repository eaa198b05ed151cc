#pragma once

#include <span>

#include "model/node.hpp"
#include "storage/page_space.hpp"

namespace belga::model {

// The bytes of one node, pinned. Drop it before the next call on its placement.
struct Record {
  NodeId id;
  storage::Pin pin;
  std::span<std::byte> bytes;  // At least as many as were asked for. Not writable after read().
};

// Decides which page holds which node. It changes the transfers, and never the model cost.
class Placement {
 public:
  virtual ~Placement() = default;

  virtual Record read(NodeId id) = 0;
  // Room for a node's new contents. Only a node that grows may get another id.
  virtual Record rewrite(NodeId id, std::size_t bytes) = 0;
  // Room for a new node, beside `near` if that is not null and can be done.
  virtual Record create(std::size_t bytes, NodeId near) = 0;
  // Room for the next node of a bulk build, which goes in key order. `rank` is the number of
  // binary levels that the node and all below it stand for.
  virtual Record append(std::size_t bytes, std::size_t rank) = 0;
  virtual void free(NodeId id) = 0;
};

// The paper's placement: one node to a page.
class PagePlacement final : public Placement {
 public:
  explicit PagePlacement(storage::PageSpace& pages) : pages_(pages) {}

  Record read(NodeId id) override { return whole(id.page, pages_.read(id.page)); }
  Record rewrite(NodeId id, std::size_t bytes) override;
  Record create(std::size_t bytes, NodeId near) override;
  Record append(std::size_t bytes, std::size_t /*rank*/) override { return create(bytes, {}); }
  void free(NodeId id) override { pages_.free(id.page); }

 private:
  Record whole(storage::PageId page, storage::Pin pin) const;
  void require_room(std::size_t bytes) const;

  storage::PageSpace& pages_;
};

}  // namespace belga::model
