#include "store/file/page_chain.hpp"

namespace belga::store {

void PageChain::write_page(PageId page, const Head& head) {
  stamp_page(buffer_.data(), kind_, 0);
  save<Head>(buffer_.data() + page_layout::body, head);
  std::memset(room() + head.bytes, 0, room_bytes() - head.bytes);
  codec_.seal(page, buffer_.span());
  device_.write(number(page) * buffer_.size(), buffer_.span());
}

void PageChain::write(PageId first, std::uint64_t tag, const Contents& contents,
                      const std::function<PageId()>& further_page) {
  PageId page = first;
  std::uint32_t filled = 0;
  const auto add = [&](std::string_view bytes) {
    while (!bytes.empty()) {
      if (filled == room_bytes()) {
        const PageId next = further_page();
        write_page(std::exchange(page, next), {tag, next, std::exchange(filled, 0)});
      }
      const std::size_t part = std::min(bytes.size(), room_bytes() - filled);
      std::memcpy(room() + filled, bytes.data(), part);
      filled += part;
      bytes.remove_prefix(part);
    }
  };
  contents(std::ref(add));
  write_page(page, {tag, no_page, filled});
}

std::string PageChain::read(PageId first, std::uint64_t tag,
                            const std::function<void(PageId)>& on_page) {
  const std::uint64_t file_pages = device_.size() / buffer_.size();
  std::string bytes;
  PageId page = first;
  for (std::uint64_t pages = 0; page != no_page; ++pages) {
    if (pages == file_pages || number(page) >= file_pages)
      throw_damaged(page, "its chain does not end inside the file");
    device_.read(number(page) * buffer_.size(), buffer_.span());
    codec_.verify(page, buffer_.span());
    const auto head = load<Head>(buffer_.data() + page_layout::body);
    if (kind_of(buffer_.data()) != kind_ || head.tag != tag || head.bytes > room_bytes())
      throw_outdated(page);
    bytes += storage::text_of(room(), head.bytes);
    on_page(std::exchange(page, head.next));
  }
  return bytes;
}

}  // namespace belga::store
