#pragma once

#include "store/buffer/write_buffer.hpp"

namespace belga::store {

// All layers of one state, seen as one. The calls are those of a Layer.
class BufferedWrites {
 public:
  explicit BufferedWrites(const State& state) : state_(state) {}

  bool has_catalog_writes() const {
    return any_layer([](const Layer& layer) { return layer.has_catalog_writes(); });
  }

  Finding find(std::string_view key, ValueSlot& value) const {
    Finding finding = Finding::unknown;
    any_layer([&](const auto& layer) {
      finding = layer.find(key, state_.sequence, value);
      return finding != Finding::unknown;
    });
    return finding;
  }

  // Returns whether the tree is hidden inside the narrowed bounds.
  bool clip_to_ranges(Target target, Bounds& bounds) const {
    return any_layer(
        [&](const Layer& layer) { return layer.clip_to_ranges(target, state_.sequence, bounds); });
  }

  // The bounds must have been clipped.
  Items writes_near(Target target, std::size_t wanted, Bounds& bounds, Arena& arena) const;

  // Goes through a range in parts. It tells `on_part` of each in which the tree is not hidden, and
  // `on_write` of each write and whether the tree is hidden under it.
  void for_each(const Range& range, const std::function<void(const Range&)>& on_part,
                const std::function<void(const Item&, bool)>& on_write) const;

 private:
  // Visits the newest layer first, and stops at one for which `visit` is true.
  template <typename Visit>
  bool any_layer(const Visit& visit) const {
    if (!state_.has_buffered_writes()) return false;
    for (std::size_t i = state_.buffers.size(); i-- > 0;) {
      const WriteBuffer* const buffer = state_.buffers[i];
      if (buffer == nullptr) continue;
      if (visit(*buffer)) return true;
      for (std::size_t j = buffer->older_layers().size(); j-- > 0;) {
        if (visit(*buffer->older_layers()[j])) return true;
      }
    }
    return false;
  }

  const State& state_;
};

// Drops the items that lie outside the bounds.
void keep_inside(Items& items, const Bounds& bounds);

}  // namespace belga::store
