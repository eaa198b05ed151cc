// A key leaf keeps only references to its large values, which are scattered over value pages. Key
// leaves are small enough to stay in the pool, so an overwrite there reads nothing. The price is
// that a scan reads a page for each value that has been overwritten.
#pragma once

#include "store/tree/leaves.hpp"

namespace belga::store {

// Turns plain leaves into key leaves and back. The caller sees to it that they may be rewritten.
class KeyLeaves {
 public:
  KeyLeaves(Draft& draft, const Directory& directory)
      : draft_(draft), pages_(draft.pages()), directory_(directory) {}

  // The gap's leaf becomes a value page, with no write. Its keys join the key leaf on its left if
  // that has room. Returns the number of its records, or nothing if it has to stay.
  std::optional<std::size_t> scatter(const Gap& gap);
  // Takes the values of a key leaf back into full plain leaves. One call bounds its memory, and so
  // with large pages may leave the later keys as they are.
  void gather(const Gap& gap);

 private:
  struct Keys {
    Items records;
    std::size_t charge = 0;  // Of the values that stay in the leaf's page.
    double spare_bytes = 0;  // For each record, since a reference grows when its value is cut.
  };

  Keys keys_of(Link leaf);
  bool join_left(const Gap& gap, const Keys& keys);
  std::size_t read_values(Items& records);

  Draft& draft_;
  const Pages& pages_;
  const Directory& directory_;
  Arena arena_;
};

}  // namespace belga::store
