#include "store/file/note_chain.hpp"

#include <algorithm>

namespace belga::store {

void NoteChain::write(PageId first, std::span<const std::uint64_t> notes,
                      const std::function<PageId()>& further_page) {
  for (PageId page = first; page != no_page;) {
    const std::span part = notes.first(std::min(notes.size(), words_per_page()));
    notes = notes.subspan(part.size());
    const Head head{header_.log_salt(), notes.empty() ? no_page : further_page(),
                    static_cast<std::uint32_t>(part.size())};
    stamp_page(buffer_.data(), PageKind::notes, header_.generation);
    save<Head>(body(), head);
    std::memcpy(body() + sizeof head, part.data(), part.size_bytes());
    codec_.seal(page, buffer_.span());
    device_.write(number(page) * buffer_.size(), buffer_.span());
    page = head.next;
  }
}

NoteChain::Notes NoteChain::read(PageId first, const std::function<void(PageId)>& on_further_page) {
  const std::uint64_t file_pages = device_.size() / buffer_.size();
  Notes notes;
  PageId page = first;
  for (std::uint64_t pages = 0; page != no_page; ++pages) {
    if (pages == file_pages || number(page) >= file_pages) return {};
    device_.read(number(page) * buffer_.size(), buffer_.span());
    const auto head = load<Head>(body());
    if (kind_of(buffer_.data()) != PageKind::notes || head.salt != header_.log_salt() ||
        head.words > words_per_page() || damage_in([&] { codec_.verify(page, buffer_.span()); })) {
      return {};
    }
    for (std::size_t i = 0; i < head.words; ++i)
      notes.push_back(load<std::uint64_t>(body() + sizeof head + i * sizeof(std::uint64_t)));
    if (page != first) on_further_page(page);
    page = head.next;
  }
  return notes;
}

}  // namespace belga::store
