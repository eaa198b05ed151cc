// The one place that knows where a key's newest record is: in the write buffers, from the newest
// on, or else in the tree. Within the tree, its index knows.
//
// A buffer has values as they were given. Only the tree's are packed.
#pragma once

#include "store/buffer/buffered_writes.hpp"
#include "store/read/compression.hpp"

namespace belga::store {

class Resolver {
 public:
  // The index learns from the reads of users, unless they are of a draft.
  enum class Learning { off, on };

  Resolver(Tree& tree, const State& state, Learning learning = Learning::off)
      : tree_(tree), state_(state), buffered_(state), learning_(learning) {}

  Tree& tree() const { return tree_; }
  const State& state() const { return state_; }
  const BufferedWrites& buffered() const { return buffered_; }
  bool learns() const { return learning_ == Learning::on; }

  // `unpacker` returns that of the key's table in the tree, or null. `fetched` is as for Tree::get.
  template <typename GetUnpacker>
  bool find(std::string_view key, ValueSlot& value, const GetUnpacker& unpacker,
            bool fetched = false) const {
    const Finding finding = buffered_.find(key, value);
    if (finding != Finding::unknown) return finding == Finding::found;
    const std::shared_ptr<const Unpacker> packed_with = unpacker();
    return packed_with ? find_packed(key, value, *packed_with, fetched)
                       : find_in_tree(key, value, fetched);
  }
  bool find(std::string_view key, ValueSlot& value) const {
    return find(key, value, [] { return nullptr; });
  }
  // The same for several keys, with their reads in flight together.
  void find_all(std::span<const std::string_view> keys,
                std::span<std::optional<std::string>> values,
                const std::function<std::shared_ptr<const Unpacker>()>& unpacker) const;

  // The records inside the bounds, given the tree's and the buffers' writes there. Those from the
  // buffers keep the tag dirty_value.
  static Items combine(Items of_tree, const Items& writes, const Bounds& bounds);

  // It is exact. `on_hint` is called whenever upkeep may have got one.
  std::uint64_t count(const Range& range, const std::function<void()>& on_hint) const;
  std::uint64_t estimate_bytes(const Range& range) const;

 private:
  bool find_in_tree(std::string_view key, ValueSlot& value, bool fetched) const {
    return learns() ? tree_.get(state_.version, key, value, fetched)
                    : tree_.lookup(state_.version.root, key, value);
  }
  bool find_packed(std::string_view key, ValueSlot& value, const Unpacker& unpacker,
                   bool fetched) const;
  void find_all_in_tree(std::span<const std::string_view> keys,
                        std::span<std::optional<std::string>> values,
                        const Unpacker* unpacker) const;

  Tree& tree_;
  const State& state_;
  BufferedWrites buffered_;
  Learning learning_;
};

}  // namespace belga::store
