// The ledger tells how many bytes of each value page are live. It is a radix tree over page ids,
// copied on write like any other page. A page at level 0 is an array of u16 entries, and one above
// is an array of links. A page that would be all zeros is left out, and so is its link.
//
// A damaged page reads as zeros, and the next change replaces it. The value pages that it listed
// then stay allocated until the store is compacted.
#pragma once

#include "store/file/draft.hpp"

namespace belga::store {

struct LedgerEntry {
  PageId page;
  std::size_t live_bytes = 0;  // Zero unless it is a value page.
  bool is_stuck = false;       // Damage has kept it from being recycled.
};

class Ledger {
 public:
  explicit Ledger(Draft& draft)
      : draft_(draft), pages_(draft.pages()), state_(draft.tree().values) {}

  LedgerEntry get(PageId page) const;
  void set(const LedgerEntry& entry);
  // Copies its own pages that lie from page `limit` on.
  void move_below(std::uint32_t limit);

 private:
  Link set_under(Link link, unsigned level, const LedgerEntry& entry);
  Link move_under(Link link, unsigned level, std::uint32_t limit);
  Page writable(Link link);

  Draft& draft_;
  const Pages& pages_;
  ValuePagesState& state_;
};

// Visits the entries of value pages from page `first` on, in order, a page of the ledger at a time
// and until `visit` returns false. It enters a page of the ledger only if `enter` returns true.
void walk_ledger(const Pages& pages, const ValuePagesState& state, std::uint32_t first,
                 const std::function<bool(std::span<const LedgerEntry>)>& visit,
                 const std::function<bool(Link)>& enter = nullptr);

}  // namespace belga::store
