#pragma once

#include "store/tree/directory.hpp"
#include "store/tree/tails.hpp"

namespace belga::store {

// Changes to the leaves under any directory: splits, merges and outside values. The caller sees to
// it that the directory lets it rewrite the leaf that it writes to.
class Leaves {
 public:
  Leaves(Draft& draft, const Directory& directory)
      : draft_(draft), pages_(draft.pages()), directory_(directory) {}

  void put(std::string_view key, std::string_view value);
  // Stores ascending short records that all lie in this gap. Its leaf is a plain one with no value
  // outside it, and nothing lies above.
  void put_all(const Gap& gap, std::span<const Item> records);
  // The same value, in another place. It frees nothing.
  void set_reference(std::string_view key, std::string_view reference);
  bool erase(std::string_view key);  // False if the leaf did not have it.
  // Either of those, for a dirty record or a tombstone. Returns whether the leaf changed.
  bool apply(const Item& change);
  // Leaves that lie wholly inside the range are read only to free values outside them.
  // `before_gap` is told a key of each gap before that is located.
  void erase(const Range& range, const std::function<void(std::string_view)>& before_gap = nullptr);
  // Replaces a leaf, if it is damaged, by a partial one that can take writes.
  void give_up_if_damaged(Target target);
  // Replaces any leaf by a partial one with these records.
  void give_up(std::string_view key, Items survivors);
  void merge_if_small(Target target);
  // Fills the key's leaf from those on its right, if it is loosely packed. It leaves room for a few
  // inserts. Returns where its gap then ends.
  std::string top_up(std::string_view key);

 private:
  Gap locate(Target target);
  // Where the latest insert went, and how many before it went just in front.
  struct Streak {
    std::size_t index;
    unsigned length;
  };

  enum class OldValue { goes, has_moved };

  void store(const Item& item, OldValue old);
  void store_decoded(Link leaf, const Item& item, OldValue old);
  std::optional<Item> keep_for_freeing(std::string_view key, const Cell& old);
  void split(const Gap& gap, Items items, std::optional<Streak> streak);
  bool share_with_neighbour(const Gap& gap, bool with_left, const Items& items,
                            std::optional<Streak> streak);
  std::optional<Gap> sound_neighbour(const Gap& gap, bool with_left,
                                     const std::function<bool(const Gap&)>& is_wanted);
  void replace_both(const Gap& left, const Gap& right, Items items, std::optional<std::size_t> cut,
                    std::optional<Streak> streak);
  void replace(Link leaf, std::string_view key, Items items, std::optional<std::size_t> cut = {},
               std::optional<Streak> streak = {});
  void write_parts(Link leaf, std::string_view key, Items& items, std::span<const std::size_t> ends,
                   std::optional<Streak> streak);
  bool fits(std::span<const Item> items) const;
  void replace_smaller(Gap gap, Items items);
  void remove(const Gap& gap);
  void replace_by_empty(const Gap& gap, PageKind kind);
  bool erase_part(Target edge, const Range& range);
  void erase_whole(const Gap& gap);
  Items decode(Link leaf, Priority priority = Priority::normal);

  Draft& draft_;
  const Pages& pages_;
  const Directory& directory_;
  Arena arena_;
  Tails tails_{draft_, arena_};
};

// What a leaf keeps of its large records. See KeyLeaves.
enum class LeafUse { records, keys };
constexpr LeafUse use_of(Link leaf) { return is_key_leaf(leaf) ? LeafUse::keys : LeafUse::records; }

Link leaf_link(const Page& leaf, LeafUse use, bool may_hold_references);
// Makes a leaf, and returns the link to it.
Link write_leaf(Draft& draft, LeafUse use, std::span<const Item> items, NodeHeader header = {},
                PageKind kind = PageKind::leaf);
// It reads nothing, as a rule, and leaves the values outside it alone.
void free_leaf(Draft& draft, Link leaf);

// The entry for a record in a plain leaf. A long value is written out, and `reference` holds the
// payload.
Item leaf_item(Draft& draft, std::string_view key, std::string_view value, std::string& reference);

}  // namespace belga::store
