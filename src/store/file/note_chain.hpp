// Notes that one writer leaves for the next, in a chain of pages that no checkpoint has. They are
// never synced, since they are about readers, which no power cut leaves alive.
#pragma once

#include <functional>
#include <vector>

#include "store/file/header.hpp"

namespace belga::store {

class NoteChain {
 public:
  using Notes = std::vector<std::uint64_t>;

  // The notes belong to the checkpoint of this header, and are not found under any other.
  NoteChain(storage::Device& device, const storage::PageCodec& codec, const Header& header)
      : device_(device), codec_(codec), header_(header), buffer_(header.page_bytes) {}

  void write(PageId first, std::span<const std::uint64_t> notes,
             const std::function<PageId()>& further_page);
  // Returns nothing unless the whole chain is there.
  Notes read(PageId first, const std::function<void(PageId)>& on_further_page);

 private:
  // As stored, at the start of a page's body. The words follow.
  struct Head {
    std::uint64_t salt;
    PageId next;
    std::uint32_t words;
  };

  std::size_t words_per_page() const {
    return (buffer_.size() - page_layout::body - sizeof(Head)) / sizeof(std::uint64_t);
  }
  std::byte* body() const { return buffer_.data() + page_layout::body; }

  storage::Device& device_;
  const storage::PageCodec& codec_;
  const Header& header_;
  storage::AlignedBuffer buffer_;
};

}  // namespace belga::store
