#pragma once

#include "store/buffer/key_space.hpp"
#include "store/buffer/sorted_file.hpp"

namespace belga::store {

// Sorts batches that may exceed memory, by merging sorted files.
class BatchSorter {
 public:
  using Files = std::vector<std::shared_ptr<const SortedFile>>;  // The oldest comes first.
  using OpenScratch = std::function<std::shared_ptr<ScratchSpace>()>;

  // It sorts `chunk_weight` of changes at a time, and opens scratch space only for more.
  BatchSorter(const KeySpace& keys, std::size_t chunk_weight, OpenScratch open_scratch)
      : keys_(keys), chunk_weight_(chunk_weight), open_scratch_(std::move(open_scratch)) {}

  void add(std::string_view batch);

  // Either of these comes last. The first passes on batches with the same effect, and none of them
  // has a put or an erase of a lower key than one before it.
  void drain(const std::function<void(std::string_view)>& use);
  // The second returns a few files with the effect of `older` and then of the batches. Those must
  // be in the same scratch space.
  Files add_to(Files older);

 private:
  using UseEntry = std::function<void(const SortedFile&, const Item&)>;

  void write_chunk();
  std::shared_ptr<SortedFile> new_file(RangeSet erased);
  static RangeSet all_erased(std::span<const std::shared_ptr<const SortedFile>> files);
  static void merge(std::span<const std::shared_ptr<const SortedFile>> files, const UseEntry& use);

  const KeySpace& keys_;
  std::size_t chunk_weight_;
  OpenScratch open_scratch_;
  std::shared_ptr<ScratchSpace> space_;
  std::string chunk_;
  std::size_t weight_ = 0;
  Files files_;
};

}  // namespace belga::store
