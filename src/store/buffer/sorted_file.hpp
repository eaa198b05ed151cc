// Sorted writes in scratch space, for a log that is too long for memory.
#pragma once

#include "storage/device.hpp"
#include "store/buffer/layer.hpp"
#include "store/buffer/range_set.hpp"

namespace belga::store {

// A scratch device that one thread appends to, while any may read what is there.
class ScratchSpace {
 public:
  explicit ScratchSpace(std::unique_ptr<storage::Device> device) : device_(std::move(device)) {}

  // Returns the offset of the bytes.
  std::uint64_t append(std::string_view bytes) {
    device_->write(end_, storage::bytes_of(bytes));
    return std::exchange(end_, end_ + bytes.size());
  }

  std::string_view read(std::uint64_t offset, std::size_t bytes, Arena& arena) const {
    const std::span<char> room(arena.allocate(bytes), bytes);
    device_->read(offset, std::as_writable_bytes(room));
    return {room.data(), bytes};
  }

 private:
  std::unique_ptr<storage::Device> device_;
  std::uint64_t end_ = 0;
};

// Its writes are in blocks, each a batch. A put's value there begins with a byte that says whether
// the rest is the value or its place, so that merging files need not move long values.
// The first key of each block, and the erased ranges, stay in memory.
class SortedFile final : public Layer {
 public:
  // `catalog_prefix` is what the stored keys of the catalog begin with.
  SortedFile(std::shared_ptr<ScratchSpace> space, RangeSet erased, std::string catalog_prefix)
      : space_(std::move(space)),
        erased_(std::move(erased)),
        catalog_prefix_(std::move(catalog_prefix)) {}

  // Writes are added in key order, either as a user gave them or as another file has them.
  void add(const Write& write);
  void add_entry(const Item& entry);
  void finish();

  const RangeSet& erased() const { return erased_; }
  std::uint64_t bytes() const { return bytes_; }
  std::size_t blocks() const { return blocks_.size(); }
  Items entries_of(std::size_t block, Arena& arena) const;
  std::string_view value_of(const Item& entry, Arena& arena) const;

  bool has_catalog_writes() const override { return has_catalog_writes_; }
  Finding find(std::string_view key, Sequence sequence, ValueSlot& value) const override;
  bool clip_to_ranges(Target target, Sequence sequence, Bounds& bounds) const override;
  Items writes_near(Target target, Sequence sequence, std::size_t wanted, Bounds& bounds,
                    Arena& arena) const override;

 private:
  struct Block {
    std::string low;  // It is empty for the first.
    std::uint64_t offset;
    std::size_t bytes;
  };

  void write_block();
  std::size_t block_at(Target target) const;

  std::shared_ptr<ScratchSpace> space_;
  RangeSet erased_;
  std::string catalog_prefix_;
  std::vector<Block> blocks_;
  std::uint64_t bytes_ = 0;
  bool has_catalog_writes_ = false;

  // These are for the block that is being filled.
  std::string filling_;
  std::string low_;
  std::string last_key_;
  std::size_t index_bytes_ = 0;
};

}  // namespace belga::store
