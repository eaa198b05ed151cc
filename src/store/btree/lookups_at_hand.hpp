// Lookups in a B+tree whose pages are all in the pool, where the time goes to cache misses. They
// pin no page, and give up on anything unusual, which the general path then deals with.
#pragma once

#include "store/tree/tree.hpp"

namespace belga::store {

class LookupsAtHand {
 public:
  static constexpr std::size_t group_keys = 32;

  explicit LookupsAtHand(storage::BufferPool& pool) : pool_(pool) {}

  // Whether the key was found, unless it gave up.
  std::optional<bool> get(Link root, std::string_view key, ValueSlot& value) const;
  // For up to `group_keys`, whose misses overlap. False if it gave up on any.
  bool get(Link root, std::span<const std::string_view> keys,
           std::span<std::optional<std::string>> values) const;

 private:
  class Probe;

  storage::BufferPool& pool_;
  mutable std::atomic<std::uint32_t> usual_cell_bytes_{0};
};

}  // namespace belga::store
