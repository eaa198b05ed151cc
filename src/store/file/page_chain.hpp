// A string of bytes in linked pages, which go to the device without passing the pool.
#pragma once

#include <functional>

#include "storage/aligned_buffer.hpp"
#include "store/file/page.hpp"

namespace belga::store {

// A chain's pages are of one kind, and carry a tag that tells them from those of any other chain.
// Writing one allocates nothing.
class PageChain {
 public:
  using AddBytes = std::function<void(std::string_view)>;
  // Passes on the chain's bytes, in any number of pieces.
  using Contents = std::function<void(const AddBytes&)>;

  PageChain(storage::Device& device, const storage::PageCodec& codec, std::size_t page_bytes,
            PageKind kind)
      : device_(device), codec_(codec), kind_(kind), buffer_(page_bytes) {}

  std::size_t pages_for(std::size_t bytes) const { return storage::divide_up(bytes, room_bytes()); }

  void write(PageId first, std::uint64_t tag, const Contents& contents,
             const std::function<PageId()>& further_page);
  // Throws unless the whole chain is there.
  std::string read(PageId first, std::uint64_t tag, const std::function<void(PageId)>& on_page);

 private:
  // As stored, at the start of a page's body. The bytes follow.
  struct Head {
    std::uint64_t tag;
    PageId next;
    std::uint32_t bytes;
  };

  std::size_t room_bytes() const { return buffer_.size() - page_layout::body - sizeof(Head); }
  std::byte* room() const { return buffer_.data() + page_layout::body + sizeof(Head); }
  void write_page(PageId page, const Head& head);

  storage::Device& device_;
  const storage::PageCodec& codec_;
  PageKind kind_;
  storage::AlignedBuffer buffer_;
};

}  // namespace belga::store
