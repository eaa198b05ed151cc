#pragma once

#include "store/tree/tree.hpp"

namespace belga::store {

// The `belga` index: the paper's tree, packed, over the separators of ordinary leaves.
class BelgaIndex final : public Tree {
 public:
  explicit BelgaIndex(Writer& writer);

  bool get(std::string_view key, std::string& value) override;
  void multi_get(std::span<const std::string_view> keys,
                 std::span<std::optional<std::string>> values) override;
  std::uint64_t path_switches() const override { return path_switches_; }

 private:
  void switch_paths(std::span<const std::string_view> keys);

  std::atomic<std::uint64_t> path_switches_{0};
};

}  // namespace belga::store
