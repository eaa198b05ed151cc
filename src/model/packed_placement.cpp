#include "model/packed_placement.hpp"

#include <bit>

#include "storage/invariant.hpp"

namespace belga::model {

void PackedPlacement::begin_build(std::size_t rank_bytes) {
  rank_bytes_ = rank_bytes;
  last_in_band_.fill({});
}

Record PackedPlacement::read(NodeId id) {
  storage::Pin pin = pages_.read(id.page);
  const std::span bytes = PackedPage(pin, page_bytes_).record(id.slot);
  return {id, std::move(pin), bytes};
}

Record PackedPlacement::rewrite(NodeId id, std::size_t bytes) {
  storage::Pin pin = pages_.write(id.page);
  PackedPage page(pin, page_bytes_);
  if (bytes <= page.record(id.slot).size() + page.free_bytes()) {
    page.resize(id.slot, bytes);
    return {id, std::move(pin), page.record(id.slot)};
  }
  pin.release();
  free(id);
  return create(bytes, {});
}

Record PackedPlacement::create(std::size_t bytes, NodeId near) {
  for (const storage::PageId page : {near.null() ? storage::no_page : near.page, spill_}) {
    if (has_room(page, bytes, 0)) return add_to(page, pages_.write(page), bytes);
  }
  Record record = add_to_new_page(bytes);
  spill_ = record.id.page;
  return record;
}

Record PackedPlacement::append(std::size_t bytes, std::size_t rank) {
  const std::size_t band = band_of(rank);
  NodeId& last = last_in_band_[band];
  // Each band starts on the spill page, so that a small build opens no page of its own.
  const storage::PageId page = last.null() ? spill_ : last.page;
  const bool fits = has_room(page, bytes, page_bytes_ / 8);  // The rest is for nodes to grow.
  Record record = fits ? add_to(page, pages_.write(page), bytes) : add_to_new_page(bytes);
  if (!fits && band == 0) spill_ = record.id.page;
  last = record.id;
  return record;
}

void PackedPlacement::free(NodeId id) {
  storage::Pin pin = pages_.write(id.page);
  PackedPage page(pin, page_bytes_);
  page.remove(id.slot);
  if (page.slots() > 0) {
    BELGA_ASSERT(page.records() > 0);
    if (page.used_bytes() <= page.free_bytes()) spill_ = id.page;
    return;
  }
  pin.release();
  pages_.free(id.page);
  if (spill_ == id.page) spill_ = storage::no_page;
}

std::size_t PackedPlacement::band_of(std::size_t rank) const {
  std::size_t lowest = 1;
  for (std::size_t band = 0; band + 1 < most_bands; ++band) {
    const std::size_t nodes_per_page = page_bytes_ / ((lowest + 1) * rank_bytes_);
    lowest += std::bit_width(std::max<std::size_t>(nodes_per_page / 2, 1));
    if (rank < lowest) return band;
  }
  return most_bands - 1;
}

bool PackedPlacement::has_room(storage::PageId page, std::size_t bytes, std::size_t spare) {
  return page != storage::no_page &&
         PackedPage(pages_.read(page), page_bytes_).has_room(bytes, spare);
}

Record PackedPlacement::add_to(storage::PageId page, storage::Pin pin, std::size_t bytes) const {
  PackedPage packed(pin, page_bytes_);
  const std::uint16_t slot = packed.add(bytes);
  return {{page, slot}, std::move(pin), packed.record(slot)};
}

Record PackedPlacement::add_to_new_page(std::size_t bytes) {
  require(bytes + PackedPage::overhead_bytes <= std::min(page_bytes_, PackedPage::most_bytes),
          "a node must fit in a page");
  storage::NewPage page = pages_.allocate();
  return add_to(page.id, std::move(page.pin), bytes);
}

}  // namespace belga::model
