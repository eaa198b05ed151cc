#pragma once

#include "store/file/slot_map.hpp"

namespace belga::store {

// The commits that a checkpoint includes although its tree lacks them, as one batch.
struct WritesToSave {
  std::size_t bytes = 0;
  PageChain::Contents contents = nullptr;
  bool are_the_saved_ones = false;  // The last checkpoint has saved them all, and no later one.
};

// The pages in which a checkpoint saves the write buffers, and a reserve for the next one. A commit
// is acknowledged only if the reserve can hold it, so neither a checkpoint nor closing needs space.
//
// A saved page is live. A reserved one is held, and so is neither handed out nor in any bitmap.
class SavedWrites {
 public:
  SavedWrites(storage::Device& device, const storage::PageCodec& codec, std::size_t page_bytes,
              SlotMap& slots)
      : chain_(device, codec, page_bytes, PageKind::saved_writes), slots_(slots) {}

  // Returns the batch that this checkpoint has saved, and its pages, which can then be adopted.
  std::string read(const Header& header, std::vector<PageId>& pages);
  void adopt(std::vector<PageId> pages) noexcept;
  std::span<const PageId> saved_pages() const { return std::span(pages_).first(saved_); }

  std::size_t pages_for(std::size_t bytes) const { return chain_.pages_for(bytes); }
  std::size_t reserved_pages() const { return pages_.size() - saved_; }
  std::size_t all_pages() const { return pages_.size(); }
  // After a failure, the pages that could be had stay reserved.
  void reserve(std::size_t pages);
  void release_reserve() noexcept;

  // Writes them into the reserve, and has the header and the live bits say so. One of the other two
  // calls must follow if this one succeeds. None of the three allocates.
  void prepare(Header& header, const WritesToSave& writes, std::uint64_t tag);
  void abandon() noexcept;
  void adopt_prepared() noexcept;

 private:
  std::span<const PageId> prepared_pages() const {
    return std::span(pages_).subspan(saved_, prepared_.value_or(0));
  }

  PageChain chain_;
  SlotMap& slots_;
  std::vector<PageId> pages_;  // The saved ones, and then the reserve.
  std::size_t saved_ = 0;
  std::optional<std::size_t> prepared_;
};

}  // namespace belga::store
