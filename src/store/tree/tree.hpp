#pragma once

#include "store/tree/directory.hpp"
#include "store/tree/hints.hpp"

namespace belga::store {

// Where a lookup puts the value.
struct ValueSlot {
  std::string& bytes;
  bool wants_long = true;  // Otherwise `bytes` gets only the head of a value outside its leaf.
  std::size_t size = 0;

  void assign(std::string_view value) {
    size = value.size();
    // Values often have one size, and then the string needs no thought.
    size == bytes.size() ? void(value.copy(bytes.data(), size)) : void(bytes.assign(value));
  }
};

bool read_from_leaf(const Pages& pages, Link leaf, std::string_view key, ValueSlot& value);

// A put or an erase on its way into the tree. Writes come in key order.
struct Write {
  std::string_view key;
  std::string_view value;
  bool erases = false;
  std::uint32_t arrival = 0;  // Its place among the writes that were sorted together.

  Item as_item() const { return {key, value, erases ? Tag::tombstone : Tag::dirty_value}; }
};

// An index of the store: leaves under a directory. Reads leave its pages as they are.
class Tree {
 public:
  Tree(const Pages& pages, std::unique_ptr<const Directory> directory)
      : pages_(pages), owned_directory_(std::move(directory)) {}
  virtual ~Tree() = default;

  const Pages& pages() const { return pages_; }
  const Directory& directory() const { return directory_; }
  Hints& hints() { return hints_; }

  // Any thread may make these reads.

  // The index learns nothing from this one, so it also suits a draft.
  virtual bool lookup(Link root, std::string_view key, ValueSlot& value) const;
  // A user's lookup in a committed version. `fetched` tells that its leaf was read for it just now.
  virtual bool get(const Version& version, std::string_view key, ValueSlot& value,
                   bool /*fetched*/) {
    return lookup(version.root, key, value);
  }
  // Looks up as many of the first keys as can be found quickly together. Returns their number.
  virtual std::size_t get_at_hand(Link /*root*/, std::span<const std::string_view> /*keys*/,
                                  std::span<std::optional<std::string>> /*values*/) const {
    return 0;
  }
  // Calls look_up(i, fetched) for each key, once the leaves of its group are in the pool.
  void with_leaves_fetched(Link root, std::span<const std::string_view> keys,
                           const std::function<void(std::size_t, bool)>& look_up) const;
  // The newest records of a gap. With `on_damage`, those that are sure in spite of damaged pages.
  Items records_of_gap(const Gap& gap, Arena& arena, Priority priority = Priority::passing,
                       const OnDamage& on_damage = nullptr) const;
  // A user's scan is about to read this gap. It has passed so many, and has just read some pages
  // ahead.
  virtual void note_scan(const Gap& /*gap*/, std::size_t /*passed*/, unsigned /*read_ahead*/) {}
  // It has read the value of this record of a key leaf, and so many pages for that.
  virtual void note_scattered_value(const Gap& /*gap*/, std::size_t /*index*/, Record /*record*/,
                                    unsigned /*reads*/) {}
  // It has merged the gap's leaf with newer writes, which left so many records.
  virtual void note_merge(const Gap& /*gap*/, std::size_t /*records*/) {}
  // A count has found so many records in this gap.
  virtual void note_count(const Version& /*version*/, const Gap& /*gap*/, std::size_t /*records*/) {
  }
  virtual std::uint64_t path_switches() const { return 0; }

  // The rest is upkeep's.

  virtual void follow(Draft& /*draft*/, const Hint& /*hint*/) {}
  // `later` are the writes that will follow, and end_writes comes after the last of them.
  virtual void write(Draft& draft, const Write& write, std::span<const Write> later);
  virtual void end_writes() noexcept {}
  virtual void erase(Draft& draft, const Range& range);
  // Reads the leaves of the first writes together, where that helps. Returns how many need no more.
  std::size_t fetch_for(Draft& draft, std::span<const Write> writes) const;
  // Starts bringing a page of the next write into the processor's cache.
  void warm_for(Draft& draft, const Write& write) const;
  virtual void expect_many_writes() {}
  // Replaces a gap's damaged pages by a partial leaf, which can take writes.
  virtual void give_up_if_damaged(Draft& draft, Target target);
  // The committed tree or the pool's size has changed. A new base is another process's checkpoint.
  virtual void take_stock(const TreeState& /*tree*/, bool /*is_new_base*/ = false) noexcept {}

 protected:
  // The page below the directory's own that a lookup would read first, or no_page.
  virtual Link leaf_needed(Link root, std::string_view key) const;
  // The same, or if that is a key leaf in the pool, the value's page.
  PageId page_needed(Link root, std::string_view key) const;
  virtual bool writes_reach_leaves() const { return true; }

  const Pages& pages_;
  std::unique_ptr<const Directory> owned_directory_;
  const Directory& directory_ = *owned_directory_;
  Hints hints_;
};

}  // namespace belga::store
