#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "model/failure.hpp"
#include "storage/bytes.hpp"
#include "storage/pin.hpp"

namespace belga::model {

// A page of numbered records that can change size.
//
//   u16 slots | u16 reach[slots] | free space | record slots-1 | ... | record 1 | record 0
//
// reach[i] is the distance from the page's end to the start of record i.
//
// Invariants:
//  1. Records are contiguous, so all free space is in one piece.
//  2. A record of no bytes is a vacant slot, and the last slot is never vacant.
//  3. A zeroed page is an empty one.
class PackedPage {
  using Field = std::uint16_t;

 public:
  static constexpr std::size_t most_bytes = 0xFFFF;  // The rest of a larger page goes unused.
  // What a page with one record spends on itself.
  static constexpr std::size_t overhead_bytes = 2 * sizeof(Field);

  PackedPage(const storage::Pin& pin, std::size_t page_bytes)
      : data_(pin.mutable_data()), size_(std::min(page_bytes, most_bytes)) {
    verify(table_bytes() <= size_ && reach(slots()) <= size_ - table_bytes(),
           "a packed page holds more than its size");
  }

  std::size_t slots() const { return storage::load<Field>(data_); }
  std::size_t records() const;
  std::size_t used_bytes() const { return table_bytes() + reach(slots()); }
  std::size_t free_bytes() const { return size_ - used_bytes(); }
  // Whether add(bytes) would leave `spare` bytes free.
  bool has_room(std::size_t bytes, std::size_t spare = 0) const {
    return sizeof(Field) + bytes + spare <= free_bytes();
  }

  std::span<std::byte> record(std::size_t slot) const {
    verify(slot < slots() && reach(slot) < reach(slot + 1) && reach(slot + 1) <= reach(slots()),
           "a link leads to no record");
    return {data_ + size_ - reach(slot + 1), reach(slot + 1) - reach(slot)};
  }

  // These need a page that is pinned for writing and has the room. The bytes of the record are
  // then the caller's to fill.
  std::uint16_t add(std::size_t bytes);
  void resize(std::size_t slot, std::size_t bytes);
  void remove(std::size_t slot);

 private:
  std::size_t table_bytes() const { return (1 + slots()) * sizeof(Field); }
  // The bytes of the first `count` records together.
  std::size_t reach(std::size_t count) const {
    return count == 0 ? 0 : storage::load<Field>(data_ + count * sizeof(Field));
  }
  void set_field(std::size_t index, std::size_t value) {
    storage::save<Field>(data_ + index * sizeof(Field), value);
  }

  std::byte* data_;
  std::size_t size_;
};

}  // namespace belga::model
