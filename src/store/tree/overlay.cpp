#include "store/tree/overlay.hpp"

namespace belga::store {

void overlay(Items& older, std::span<const Item> newer, Onto onto) {
  if (std::ranges::none_of(newer, is_dirty, &Item::tag)) return;
  Items merged;
  merged.reserve(older.size() + newer.size());
  auto next = older.cbegin();
  for (const Item& change : newer) {
    if (!is_dirty(change.tag)) continue;
    const auto place = std::partition_point(
        next, older.cend(), [&](const Item& each) { return each.key < change.key; });
    merged.insert(merged.end(), next, place);
    next = place != older.cend() && place->key == change.key ? place + 1 : place;
    if (onto == Onto::changes) {
      merged.push_back(change);
    } else if (change.tag == Tag::dirty_value) {
      merged.push_back({change.key, change.payload});
    }
  }
  merged.insert(merged.end(), next, older.cend());
  older = std::move(merged);
}

}  // namespace belga::store
