// Recycling frees a value page by moving its live pieces to the open one. No record changes.
#pragma once

#include "store/tree/directory.hpp"
#include "store/tree/ledger.hpp"

namespace belga::store {

// The room in value pages that no live piece takes, in pages.
double garbage_pages(const TreeState& tree, std::size_t body_bytes);
// With more than this, recycling is due.
double garbage_allowed(const TreeState& tree, std::size_t body_bytes);

// Up to so many of the emptiest value pages among the next few hundred from `hand`, which moves on.
std::vector<PageId> emptiest_value_pages(const Pages& pages, const TreeState& tree,
                                         std::size_t count, std::uint32_t& hand);

// A page that damage keeps from being emptied is marked as stuck.
void recycle(Draft& draft, const Directory& directory, PageId page);

}  // namespace belga::store
