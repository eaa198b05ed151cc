// The `adaptive` index: a B+tree whose twigs also hold hot records, recent writes and filters.
//
// This class watches reads and follows their hints, and the WriteRouter takes the writes. The
// Observer shows both to the Advisor, the Allotment turns its advice into limits, twig_policy.hpp
// and RunPolicy say what a twig keeps, and the Lifter does it. Likewise the ScatterPolicy says
// where key leaves pay, and the Scatterer makes them.
#pragma once

#include "store/adaptive/write_router.hpp"
#include "store/btree/btree.hpp"

namespace belga::store {

class AdaptiveIndex final : public BTree {
 public:
  AdaptiveIndex(const DataFile& file, std::size_t memory_bytes);

  bool get(const Version& version, std::string_view key, ValueSlot& value, bool fetched) override;
  std::size_t get_at_hand(Link root, std::span<const std::string_view> keys,
                          std::span<std::optional<std::string>> values) const override;
  void note_scan(const Gap& gap, std::size_t passed, unsigned read_ahead) override;
  void note_scattered_value(const Gap& gap, std::size_t index, Record record,
                            unsigned reads) override;
  void note_merge(const Gap& gap, std::size_t records) override;

  void follow(Draft& draft, const Hint& hint) override;
  void write(Draft& draft, const Write& write, std::span<const Write> later) override {
    router_.write(draft, write, later);
  }
  void end_writes() noexcept override { observer_.end_writes(); }
  void erase(Draft& draft, const Range& range) override;
  void expect_many_writes() override;
  void take_stock(const TreeState& tree, bool is_new_base) noexcept override;

 private:
  bool writes_reach_leaves() const override {
    return !allotment_.is_learning() || observer_.share() == 0;
  }
  void ask_to_gather(std::string_view key);

  const DataFile& file_;
  Observer observer_;
  Allotment allotment_;
  WriteRouter router_;
};

}  // namespace belga::store
