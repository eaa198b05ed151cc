#pragma once

#include "store/upkeep/applier.hpp"

namespace belga::store {

// Recycles the emptiest value pages while they hold too much garbage. Calls need the data file's
// lock.
class Recycler {
 public:
  Recycler(DataFile& file, const Tree& tree, Applier& applier)
      : file_(file), tree_(tree), applier_(applier) {}

  // Returns false if there is nothing to do, or nothing to gain.
  bool step() noexcept;
  // Recycles these pages, whatever they hold.
  void recycle_all(std::span<const PageId> pages);
  // So many are read together.
  std::size_t pages_in_a_step() const;

 private:
  DataFile& file_;
  const Tree& tree_;
  Applier& applier_;
  std::uint32_t hand_ = 0;
  // A step gained nothing with this much garbage, so the next waits for more.
  double garbage_when_stalled_ = 0;
};

}  // namespace belga::store
