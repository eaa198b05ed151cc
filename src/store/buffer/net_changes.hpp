#pragma once

#include "store/buffer/key_space.hpp"
#include "store/buffer/range_set.hpp"
#include "store/tree/tree.hpp"

namespace belga::store {

// What some batches come to: ranges to erase first, and then one write for each key, in key order.
// Its keys are as stored. The batches must outlive it.
class NetChanges {
 public:
  explicit NetChanges(const KeySpace& keys) : keys_(keys) {}
  NetChanges(const KeySpace& keys, std::string_view batch) : keys_(keys) {
    add(batch);
    sort();
  }

  void add(std::string_view batch);
  // This comes after the last batch, and before the calls below.
  void sort();

  const RangeSet& erased() const { return erased_; }
  std::span<const Write> writes() const { return writes_; }
  // Whether an older record of this key is replaced or erased.
  bool hides(std::string_view key) const;

 private:
  void drop_erased_writes();

  const KeySpace& keys_;
  Arena arena_;
  std::vector<Write> writes_;
  std::vector<std::pair<Range, std::size_t>> ranges_;  // Each is with the writes before it.
  RangeSet erased_;
};

}  // namespace belga::store
