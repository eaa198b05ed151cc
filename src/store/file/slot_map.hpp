// Which pages of the file are in use: the store's block manager.
//
// The file is cut into groups. A group begins with two copies of its bitmap, of which the header
// names the current one, so storing the map never needs an allocation. Groups are read on demand.
//
// A page has three bits: live (in the newest tree), held (live, or an older tree that somebody
// still reads has it) and durable (in the last checkpoint). Other processes may read older
// checkpoints too; see HeldCheckpoints. What is known of those is noted for the next writer, which
// could otherwise reuse no page within their files.
//
// Invariants:
//  1. A live page is held. The headers and bitmaps are always live.
//  2. Only a page that is neither held nor in any of those checkpoints is handed out.
//  3. A page that is handed out lies inside the file, on space that the file system has granted.
//  4. A group is loaded before any of its bits changes, so what follows a change needs no memory.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "store/file/header.hpp"
#include "store/file/held_checkpoints.hpp"
#include "store/file/page_chain.hpp"
#include "store/file/slots.hpp"

namespace belga::store {

class SlotMap final : public Slots {
 public:
  SlotMap(storage::Device& device, const storage::PageCodec& codec, const Header& header,
          storage::Sharing& sharing);

  PageId allocate() override;
  void require_live(PageId page) override;
  void retire(PageId page) noexcept override;
  void revive(PageId page) noexcept override;
  bool release(PageId page) noexcept override;
  // Nothing below this page is handed out until the next checkpoint.
  void allocate_from(std::uint32_t page) noexcept;
  // Pages from this one on are then handed out last, even if they were freed just now.
  void prefer_below(std::uint32_t page) noexcept;
  bool has_preferred_page() { return !released_.empty() || lowest_free() < preferred_end_; }
  // Grows the file, if need be, to hold this many pages of the tree.
  void make_room_for(std::uint64_t tree_pages);
  // For opening: finds out which older checkpoints other processes read, and what pages they have.
  void find_readers();
  void review_readers() noexcept;  // Finds out which of them are still there.

  // The live pages of the tree, in order.
  void for_each_live(const std::function<void(PageId)>& visit);
  // A page from which on nearly so many are live, and no more.
  std::uint32_t start_of_last_live(std::uint64_t count);
  bool is_durable(PageId page);
  std::uint64_t replaced_pages() const { return replaced_pages_; }  // Durable, and no longer live.
  bool is_read_by_others() const { return readers_.end() > 0; }
  std::uint64_t file_bytes() const { return file_pages_ * page_bytes_; }  // For any thread.

  // Writes the changed bitmaps beside the current ones, and notes them in `header`.
  void store(Header& header);
  // That header is now durable.
  void stored(const Header& header) noexcept;
  // The same for one that names the same bitmaps as the last.
  void renewed(const Header& header) noexcept;
  // Cuts the file after its last page in use.
  void trim(std::uint64_t slack_pages = 0);
  // The same but for some slack, where a failure must not hide the outcome of what went before.
  void trim_if_possible(std::uint64_t slack_pages = 0) noexcept;

  // The headers and bitmaps in a file of this size.
  std::uint64_t own_pages(std::uint64_t file_pages) const {
    return first_tree_page(0) + file_pages / group_pages_ * 2;
  }
  std::size_t memory_bytes() const {
    return loaded_groups_ * 3 * words_ * sizeof(Word) + readers_bytes_;
  }

 private:
  using Word = std::uint64_t;
  static constexpr std::uint32_t word_bits = 64;
  static constexpr std::size_t max_released = 8192;
  struct Group {
    std::vector<Word> live;
    std::vector<Word> held;
    std::vector<Word> durable;
  };
  struct Bit {
    Group& group;
    std::size_t word;
    Word mask;

    bool is_in(std::vector<Word> Group::*bits) const { return ((group.*bits)[word] & mask) != 0; }
  };

  void note_readers() noexcept;
  // The notes begin in the first group's spare bitmap, so a few readers cost no space.
  PageId first_note_page() const;
  void keep_for_notes(PageId page);
  // The pages that some tree or known checkpoint has.
  Word taken(std::uint32_t index, std::size_t word) const noexcept;
  Bit bit(PageId page) const noexcept;
  bool is_free(PageId page) const noexcept;
  Group& group(std::uint32_t index);
  // A group's bits as the last checkpoint has them. They last until the next transfer.
  const Word* read_group(std::uint32_t index);
  void write_group(std::uint32_t index, Header& header);
  bool is_stored(std::uint32_t index) const { return index * group_pages_ < durable_.file_pages; }
  std::uint32_t map_page(std::uint32_t index, bool second_copy) const;
  std::uint32_t first_tree_page(std::uint32_t index) const { return map_page(index, true) + 1; }
  Word own_bits(std::uint32_t index) const {
    return (Word{1} << (first_tree_page(index) - index * group_pages_)) - 1;
  }
  std::uint32_t group_count() const { return static_cast<std::uint32_t>(groups_.size()); }
  std::uint32_t lowest_free();
  std::uint32_t end_of(std::vector<Word> Group::*bits);
  void grow(std::uint32_t pages);

  storage::Device& device_;
  const std::uint64_t page_bytes_;
  const storage::PageCodec& codec_;
  Header durable_;
  std::uint32_t words_;
  std::uint32_t group_pages_;
  std::uint32_t max_groups_;
  std::atomic<std::uint64_t> file_pages_;  // Any thread may read it.
  storage::AlignedBuffer buffer_;
  std::vector<std::unique_ptr<Group>> groups_;  // Null until needed.
  std::size_t loaded_groups_ = 0;
  std::vector<PageId> released_;  // Recently freed, which spares a search.
  std::uint32_t search_from_ = 0;
  std::uint32_t floor_ = 0;
  std::uint32_t preferred_end_ = UINT32_MAX;
  std::uint64_t replaced_pages_ = 0;
  HeldCheckpoints readers_;
  // The notes are never synced, since they are about readers, which no power cut leaves alive.
  PageChain notes_;
  std::size_t readers_bytes_ = 0;
  std::uint32_t notes_end_ = 0;
};

}  // namespace belga::store
