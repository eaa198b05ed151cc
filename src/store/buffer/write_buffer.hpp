// Commits that the tree may still lack, in memory: as they were given, and sorted by key.
//
// One thread at a time adds commits, and any number read without a lock. Nothing is ever removed.
// The sorted form is a skip list, in which a key's newest entry comes first.
#pragma once

#include "store/buffer/key_space.hpp"
#include "store/buffer/layer.hpp"

namespace belga::store {

// What a batch takes in a write buffer.
struct BatchSize {
  std::size_t bytes = 0;
  std::size_t keys = 0;
  std::size_t ranges = 0;
  bool has_named_tables = false;

  // Every read looks at every erased range, so each counts for more than its bytes.
  std::size_t weight() const { return bytes + ranges * 2048; }
};

class WriteBuffer final : public Layer {
 public:
  using Layers = std::vector<std::shared_ptr<const Layer>>;

  struct Commit {
    std::string_view batch;
    Sequence sequence;
    std::atomic<const Commit*> next = nullptr;
  };

  // `older` are layers under it, the oldest first.
  explicit WriteBuffer(const KeySpace& keys, Layers older = {})
      : keys_(keys), older_(std::move(older)) {}

  // Throws if the batch is malformed.
  static BatchSize measure(const KeySpace& keys, std::string_view batch);
  // Removes from `batch` its first changes, up to about this weight and at least one.
  static std::string_view take_part(const KeySpace& keys, std::string_view& batch,
                                    std::size_t weight);

  // After this, adding the batch cannot fail. The first call sizes the filter, for a buffer that
  // will have about `usual_weight`.
  void make_room_for(const BatchSize& size, std::size_t usual_weight);
  // NOLINTNEXTLINE(bugprone-exception-escape): see the definition.
  void add(std::string_view batch, const BatchSize& size, Sequence sequence) noexcept;
  void add(std::string_view batch, Sequence sequence);

  std::size_t weight() const { return weight_; }  // It is for the thread that adds.
  const Layers& older_layers() const { return older_; }
  const Commit* first_commit() const { return first_commit_.load(std::memory_order_acquire); }
  // Calls use(batch) for the commits after one number and up to another, in order.
  template <typename Use>
  void for_each_commit(Sequence after, Sequence last, const Use& use) const {
    for (const Commit* at = first_commit(); at != nullptr && at->sequence <= last; at = at->next) {
      if (at->sequence > after) use(at->batch);
    }
  }
  // Whether it has a write to any key that this stored change is to.
  bool overlaps(const Change& change) const;

  bool has_catalog_writes() const override { return has_catalog_writes_; }
  Finding find(std::string_view key, Sequence sequence, ValueSlot& value) const override;
  bool clip_to_ranges(Target target, Sequence sequence, Bounds& bounds) const override;
  Items writes_near(Target target, Sequence sequence, std::size_t wanted, Bounds& bounds,
                    Arena& arena) const override;

 private:
  static constexpr int max_height = 10;  // That serves a million keys.

  struct Entry;
  using Tower = std::atomic<Entry*>;

  // Its links follow it in memory.
  struct Entry {
    const char* key_data;
    const char* value_data;
    Sequence sequence;
    std::uint32_t order;  // Of arrival in this buffer.
    std::uint32_t value_bytes;
    std::uint32_t key_bytes;
    bool erases;

    std::string_view key() const { return {key_data, key_bytes}; }
    std::string_view value() const { return {value_data, value_bytes}; }
    Tower* links() const { return reinterpret_cast<Tower*>(const_cast<Entry*>(this + 1)); }
  };

  struct ErasedRange {
    std::string_view from;
    std::optional<std::string_view> to;
    Sequence sequence;
    std::uint32_t order;
    const ErasedRange* older;
  };

  static std::size_t bytes_for(const KeySpace& keys, const Change& change);
  char* take_room(std::size_t bytes) noexcept;
  int draw_height(std::size_t& spare_links) noexcept;
  void insert(const Change& change, Sequence sequence, int height) noexcept;
  bool follows_last_insert(std::string_view key) const;
  std::atomic<std::uint64_t>& filter_word(std::string_view key, std::uint64_t& bits) const;
  const Entry* last_before(std::optional<std::string_view> key, Tower** path = nullptr) const;
  const Entry* first_from(std::string_view key) const;
  static const Entry* newest_seen(const Entry*& at, Sequence sequence);
  const ErasedRange* range_over(std::string_view key, Sequence sequence) const;

  const KeySpace keys_;
  Layers older_;
  mutable std::array<Tower, max_height> head_ = {};
  std::atomic<int> height_ = 1;
  std::atomic<const Commit*> first_commit_ = nullptr;
  std::atomic<const ErasedRange*> newest_range_ = nullptr;
  std::atomic<bool> has_catalog_writes_ = false;
  // A Bloom filter spares most lookups the search. It is there once the first commit is.
  mutable std::vector<std::atomic<std::uint64_t>> filter_;

  alignas(storage::cache_line_bytes) std::vector<std::unique_ptr<char[]>> blocks_;
  std::span<char> room_;
  Commit* last_commit_ = nullptr;
  const Entry* last_insert_ = nullptr;
  std::array<Tower*, max_height> path_ = {};  // At each level, the link that leads on from it.
  std::size_t weight_ = 0;
  std::uint32_t changes_ = 0;
  std::uint64_t dice_ = 1;
};

}  // namespace belga::store
