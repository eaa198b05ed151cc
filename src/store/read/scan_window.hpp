#pragma once

#include "store/read/resolver.hpp"
#include "store/tree/node_walk.hpp"

namespace belga::store {

// The records of one gap as a scan sees them, or of a part of it if the buffers add many or erase a
// range. It is a copy, so that an idle cursor pins nothing.
class ScanWindow {
 public:
  // What the window knows of its scan.
  struct Scan {
    const Range& range;
    std::size_t streak;  // The windows that it has just passed in this direction.
    bool wants_values;
  };

  void load(const Resolver& resolver, Target target, const Scan& scan);
  // The same for the gap after this one, without a search. False if that takes one.
  bool advance(const Resolver& resolver, const Scan& scan);

  const Gap& gap() const { return gap_; }
  const Node& node() const { return records_.node(); }
  // A record from the buffers has the tag dirty_value, and buffered_value gives its value.
  [[gnu::always_inline]] Item at(std::size_t index) { return records_.at(index); }
  std::string_view buffered_value(const Item& record) const {
    return buffered_values_[load_index(record)];
  }
  // The version that it was loaded from. Only that is sure to have the pages of its long values.
  Generation generation() const { return generation_; }

  // Where the next leaf was in memory, or null: for warming the processor's cache.
  const std::byte* next_leaf_hint() const { return next_leaf_hint_; }

 private:
  static std::uint32_t load_index(const Item& record) {
    return storage::load<std::uint32_t>(record.payload.data());
  }

  void fill(const Resolver& resolver, Target target, const Scan& scan, bool is_located);
  Priority prepare_leaf(const Resolver& resolver, Target target, const Scan& scan);
  void read_ahead(const Resolver& resolver, bool forward, std::size_t leaves, Priority priority,
                  const Range& range);
  void copy_values(Items& writes, bool wants_values);
  void keep_near(Target target, std::span<const Item> items);

  Gap gap_;
  Generation generation_ = 0;
  bool reaches_end_of_gap_ = false;
  NodeWalk records_;
  Arena arena_;
  std::vector<std::string_view> buffered_values_;
  const std::byte* next_leaf_hint_ = nullptr;
};

}  // namespace belga::store
