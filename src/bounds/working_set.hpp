#pragma once

#include <cstdint>
#include <vector>

#include "bounds/key_array.hpp"

namespace belga::bounds {

// The working-set bound: the sum of log2 w, where w is the number of distinct keys searched since
// the last search for this key, itself included. For a key's first search, and for one outside
// 1..keys, w is the number of keys.
//
// Each search takes the next slot of a timeline, and only a key's latest slot stays marked, so w
// is a count of marks. A full timeline is squeezed, which keeps memory in step with the keys.
class WorkingSet {
 public:
  explicit WorkingSet(std::uint64_t keys);

  void search(std::uint64_t key);
  double value() const { return sum_; }

 private:
  std::uint64_t marks_before(std::uint64_t slot) const;
  void add_to_word(std::uint64_t word, std::int32_t marks);
  void squeeze();

  std::uint64_t keys_;
  KeyArray<std::uint32_t> slot_after_;  // One past the key's latest slot; 0 if it has none.
  std::vector<std::uint32_t> key_at_;
  std::vector<std::uint64_t> marks_;        // A bit for each slot.
  std::vector<std::uint32_t> word_totals_;  // A Fenwick tree over the filled words of marks_.
  std::uint64_t next_slot_ = 0;
  std::uint64_t distinct_ = 0;
  double sum_ = 0;
};

}  // namespace belga::bounds
