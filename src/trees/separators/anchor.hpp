#pragma once

#include <type_traits>

#include "model/failure.hpp"
#include "model/node.hpp"
#include "storage/bytes.hpp"
#include "storage/page_space.hpp"

namespace belga::trees::separators {

// The start of the anchor page: these fields in this order.
struct Anchor {
  static constexpr std::uint32_t expected_magic = 0x31474C42;  // "BLG1"

  std::uint32_t magic = expected_magic;
  model::NodeId root = {};  // The only leaf, if it is null.
  std::uint32_t separators = 0;
  std::uint32_t updates = 0;  // Inserts and erases since the whole tree was last built.
  storage::PageId node_spill = storage::no_page;
  storage::PageId tail_spill = storage::no_page;

  friend bool operator==(const Anchor&, const Anchor&) = default;

  static Anchor read(storage::PageSpace& pages, storage::PageId page) {
    const auto anchor = storage::load<Anchor>(pages.read(page).data());
    model::verify(anchor.magic == expected_magic, "the anchor page is something else");
    return anchor;
  }
  void write(storage::PageSpace& pages, storage::PageId page) const {
    storage::save<Anchor>(pages.write(page).mutable_data(), *this);
  }
};

static_assert(std::has_unique_object_representations_v<Anchor>);

}  // namespace belga::trees::separators
