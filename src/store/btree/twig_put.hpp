#pragma once

#include "store/btree/inner_page.hpp"

namespace belga::store {

// Lifts a record into a twig that has room for it, and leaves the rest of the twig undecoded.
class TwigPut {
 public:
  // Nothing unless it is that simple. `child` is the record's, and its heat is relative to now.
  static std::optional<TwigPut> plan(const InnerPage& twig, std::size_t child, const Item& record,
                                     std::uint32_t now, std::size_t body_bytes);

  // To the planned twig or a copy of it, which nobody else is reading.
  void apply(std::span<std::byte> body) const noexcept;

 private:
  TwigPut(std::size_t child, const Item& record, Position at)
      : child_(child), record_(record), at_(at) {}

  std::size_t child_;
  Item record_;
  Position at_;
  std::ptrdiff_t added_bytes_ = 0;
  std::optional<int> growth_;
};

}  // namespace belga::store
