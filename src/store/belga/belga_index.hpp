#pragma once

#include "store/tree/tree.hpp"
#include "trees/coin.hpp"

namespace belga::store {

// The `belga` index: the paper's tree, packed, over the separators of ordinary leaves. A coin
// picks the lookups whose paths upkeep then switches.
class BelgaIndex final : public Tree {
 public:
  explicit BelgaIndex(const DataFile& file);

  bool get(const Version& version, std::string_view key, ValueSlot& value, bool fetched) override;
  void follow(Draft& draft, const Hint& hint) override;
  std::uint64_t path_switches() const override { return path_switches_; }

 private:
  struct alignas(storage::cache_line_bytes) Tosses {
    std::atomic<std::uint64_t> count{0};
  };

  bool is_read_only_;
  trees::Coin coin_{1};
  std::array<Tosses, 8> tosses_;  // By thread, so that lookups share no counter.
  std::atomic<std::uint64_t> path_switches_{0};
};

}  // namespace belga::store
