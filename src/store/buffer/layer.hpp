#pragma once

#include "store/tree/tree.hpp"

namespace belga::store {

enum class Finding { unknown, erased, found };

// Writes that lie above the tree: puts, erases, and erased ranges, all by stored keys. A reader
// sees those up to its sequence number. Any thread may read.
class Layer {
 public:
  virtual ~Layer() = default;

  // It may be true of writes that the reader does not see.
  virtual bool has_catalog_writes() const = 0;
  virtual Finding find(std::string_view key, Sequence sequence, ValueSlot& value) const = 0;
  // Narrows bounds around the target until each erased range has all of them or nothing. Returns
  // whether any has all, and so hides what lies below.
  virtual bool clip_to_ranges(Target target, Sequence sequence, Bounds& bounds) const = 0;
  // Returns the puts and erases inside the bounds, from the target on in its direction. It narrows
  // the bounds to leave out those behind the target, and perhaps those after the first `wanted`.
  virtual Items writes_near(Target target, Sequence sequence, std::size_t wanted, Bounds& bounds,
                            Arena& arena) const = 0;

 protected:
  // Whoever takes the writes may copy them, so a layer gives fewer once their values have this
  // much.
  static constexpr std::size_t enough_value_bytes = std::size_t{64} << 10;

  // clip_to_ranges, for one range.
  static bool clip_to_range(Target target, std::string_view from,
                            std::optional<std::string_view> to, Bounds& bounds) {
    if (!target.has_passed(from)) {
      bounds.end_by(from);
      return false;
    }
    const bool is_inside = !to || !target.has_passed(*to);
    bounds.begin_from(is_inside ? from : *to);
    if (is_inside && to) bounds.end_by(*to);
    return is_inside;
  }
};

}  // namespace belga::store
