#pragma once

#include "store/file/page.hpp"

namespace belga::store {

// Where a draft gets its pages. A page is live while the newest tree has it, and held while any
// tree that somebody reads has it.
class Slots {
 public:
  virtual ~Slots() = default;

  virtual PageId allocate() = 0;
  virtual void require_live(PageId page) = 0;
  // These three are for a page that was allocated or required before.
  virtual void retire(PageId page) noexcept = 0;  // No longer live.
  virtual void revive(PageId page) noexcept = 0;  // Undoes retire.
  // No longer live or held. Returns whether its bytes are now to be forgotten.
  virtual bool release(PageId page) noexcept = 0;
};

}  // namespace belga::store
