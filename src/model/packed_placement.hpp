#pragma once

#include <array>

#include "model/packed_page.hpp"
#include "model/placement.hpp"

namespace belga::model {

// Small nodes share a page.
//
// A bulk build cuts the ranks into bands, each as tall as lets one of its subtrees fit in a page,
// and fills each band's pages in key order. A search then meets about one page per band, as in a
// B-tree. A new node goes beside its neighbour. One that finds no room there, or outgrows its
// page, goes to the spill page: the last that was opened, or that a leaving node left half empty.
//
// Invariants:
//  1. Every page holds at least one node: the last to leave frees it.
//  2. A node moves only when it is rewritten larger, so only its parent's link has to follow.
//  3. One page is pinned at a time.
class PackedPlacement final : public Placement {
 public:
  explicit PackedPlacement(storage::PageSpace& pages, storage::PageId spill = storage::no_page)
      : pages_(pages), page_bytes_(pages.page_bytes()), spill_(spill) {}

  // All the state there is, for an owner that outlives this object to pass to the next.
  storage::PageId spill_page() const { return spill_; }
  void set_spill_page(storage::PageId page) { spill_ = page; }

  // Comes before a run of append(). A node of rank r should take about r + 1 times `rank_bytes`.
  void begin_build(std::size_t rank_bytes);

  Record read(NodeId id) override;
  Record rewrite(NodeId id, std::size_t bytes) override;
  Record create(std::size_t bytes, NodeId near) override;
  Record append(std::size_t bytes, std::size_t rank) override;
  void free(NodeId id) override;

 private:
  static constexpr std::size_t most_bands = 32;

  std::size_t band_of(std::size_t rank) const;
  bool has_room(storage::PageId page, std::size_t bytes, std::size_t spare);
  Record add_to(storage::PageId page, storage::Pin pin, std::size_t bytes) const;
  Record add_to_new_page(std::size_t bytes);

  storage::PageSpace& pages_;
  std::size_t page_bytes_;
  storage::PageId spill_;
  std::size_t rank_bytes_ = 1;
  std::array<NodeId, most_bands> last_in_band_{};
};

}  // namespace belga::model
