#include "model/packed_page.hpp"

#include <cstring>

#include "storage/invariant.hpp"

namespace belga::model {

std::size_t PackedPage::records() const {
  std::size_t live = 0;
  for (std::size_t slot = 0; slot < slots(); ++slot) live += reach(slot) != reach(slot + 1);
  return live;
}

std::uint16_t PackedPage::add(std::size_t bytes) {
  const std::size_t count = slots();
  std::size_t slot = 0;
  while (slot < count && reach(slot) != reach(slot + 1)) ++slot;
  if (slot == count) {
    set_field(count + 1, reach(count));
    set_field(0, count + 1);
  }
  resize(slot, bytes);
  return slot;
}

void PackedPage::resize(std::size_t slot, std::size_t bytes) {
  const std::size_t count = slots();
  const std::size_t total = reach(count);
  verify(reach(slot) <= reach(slot + 1) && reach(slot + 1) <= total,
         "the records of a packed page overlap");
  const std::size_t old_bytes = reach(slot + 1) - reach(slot);
  if (bytes == old_bytes) return;
  std::memmove(data_ + size_ - (total - old_bytes + bytes), data_ + size_ - total,
               total - reach(slot + 1));
  for (std::size_t later = slot + 1; later <= count; ++later) {
    set_field(later, reach(later) - old_bytes + bytes);
  }
}

void PackedPage::remove(std::size_t slot) {
  verify(slot < slots(), "a link leads to no record");
  resize(slot, 0);
  std::size_t count = slots();
  while (count > 0 && reach(count - 1) == reach(count)) --count;
  set_field(0, count);
  BELGA_ASSERT(slots() == 0 || reach(slots() - 1) != reach(slots()));
}

}  // namespace belga::model
