#pragma once

#include "store/btree/inner_levels.hpp"
#include "store/btree/lookups_at_hand.hpp"

namespace belga::store {

// The `btree` index, which the adaptive one refines.
class BTree : public Tree {
 public:
  explicit BTree(const Pages& pages, InnerLevels::Trim trim = nullptr)
      : Tree(pages, std::make_unique<InnerLevels>(std::move(trim))) {}

  bool lookup(Link root, std::string_view key, ValueSlot& value) const final;
  bool get(const Version& version, std::string_view key, ValueSlot& value, bool fetched) override;
  std::size_t get_at_hand(Link root, std::span<const std::string_view> keys,
                          std::span<std::optional<std::string>> values) const override;
  void note_count(const Version& version, const Gap& gap, std::size_t records) final;
  void follow(Draft& draft, const Hint& hint) override;
  void give_up_if_damaged(Draft& draft, Target target) final;

 private:
  Link leaf_needed(Link root, std::string_view key) const final;

  LookupsAtHand at_hand_{pages_.pool()};
};

}  // namespace belga::store
