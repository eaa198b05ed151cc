#include "model/placement.hpp"

#include "model/failure.hpp"

namespace belga::model {

Record PagePlacement::rewrite(NodeId id, std::size_t bytes) {
  require_room(bytes);
  return whole(id.page, pages_.write(id.page));
}

Record PagePlacement::create(std::size_t bytes, NodeId /*near*/) {
  require_room(bytes);
  storage::NewPage page = pages_.allocate();
  return whole(page.id, std::move(page.pin));
}

Record PagePlacement::whole(storage::PageId page, storage::Pin pin) const {
  const std::span bytes(pin.mutable_data(), pages_.page_bytes());
  return {{page, 0}, std::move(pin), bytes};
}

void PagePlacement::require_room(std::size_t bytes) const {
  require(bytes <= pages_.page_bytes(), "a node must fit in a page");
}

}  // namespace belga::model
