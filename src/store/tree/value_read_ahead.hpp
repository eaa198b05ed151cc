#pragma once

#include "store/tree/reference.hpp"

namespace belga::store {

// For going through a leaf's values in order. If the first record's pieces are not in the pool, it
// reads them together with those of the next ones, up to `count` records. `record(i)` gives each.
template <typename RecordAt>
void fetch_values(const Pages& pages, std::size_t count, Priority priority,
                  const RecordAt& record) {
  storage::BufferPool& pool = pages.pool();
  std::size_t most_pages = storage::read_ahead_limit(pool.frames());
  std::vector<PageId> absent;
  for (std::size_t i = 0; i < count && absent.size() < most_pages; ++i) {
    const Item item = record(i);
    if (item.tag != Tag::overflow) continue;
    const Reference reference(item.payload, pages.body_bytes());
    for (const Piece& piece : reference.pieces()) {
      if (!pages.in_pool(piece.page) && (absent.empty() || absent.back() != piece.page.page))
        absent.push_back(piece.page.page);
    }
    if (absent.empty()) return;
    if (i == 0) most_pages = std::min(most_pages, pool.room_to_read_ahead());
  }
  if (absent.size() > 1) pool.prefetch(absent, priority);
}

}  // namespace belga::store
