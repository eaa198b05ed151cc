#include "store/buffer/buffered_writes.hpp"

#include "store/tree/overlay.hpp"

namespace belga::store {

void keep_inside(Items& items, const Bounds& bounds) {
  if (!bounds.high.empty()) items.erase(first_at_or_after(items, bounds.high), items.end());
  items.erase(items.begin(), first_at_or_after(items, bounds.low));
}

Items BufferedWrites::writes_near(Target target, std::size_t wanted, Bounds& bounds,
                                  Arena& arena) const {
  Items newer;
  any_layer([&](const Layer& layer) {
    Items writes = layer.writes_near(target, state_.sequence, wanted, bounds, arena);
    if (!writes.empty()) {
      overlay(writes, newer, Onto::changes);
      newer = std::move(writes);
    }
    return layer.clip_to_ranges(target, state_.sequence, bounds);
  });
  keep_inside(newer, bounds);
  return newer;
}

void BufferedWrites::for_each(const Range& range, const std::function<void(const Range&)>& on_part,
                              const std::function<void(const Item&, bool)>& on_write) const {
  constexpr std::size_t writes_together = 1024;
  Arena arena;
  for (std::string from = range.from; !range.to || from < *range.to;) {
    Bounds part{from, range.to.value_or("")};
    const bool hides_tree = clip_to_ranges({from}, part);
    if (!hides_tree && on_part) on_part(part.as_range());
    do {
      arena.reset();
      Bounds some{from, part.high};
      for (const Item& write : writes_near({from}, writes_together, some, arena))
        on_write(write, hides_tree);
      from = some.high;
    } while (from != part.high);
    if (from.empty()) return;
  }
}

}  // namespace belga::store
