#include "store/file/saved_writes.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

std::string SavedWrites::read(const Header& header, std::vector<PageId>& pages) {
  const auto note = [&pages](PageId page) { pages.push_back(page); };
  std::string batch = chain_.read(header.first_saved_page(), header.saved_tag, note);
  if (pages.size() != header.saved_pages)
    throw_damaged(header.first_saved_page(), "the header is wrong about its chain");
  return batch;
}

void SavedWrites::adopt(std::vector<PageId> pages) noexcept {
  BELGA_ASSERT(reserved_pages() == 0);
  pages_ = std::move(pages);
  saved_ = pages_.size();
}

void SavedWrites::reserve(std::size_t pages) {
  pages_.reserve(saved_ + pages);
  while (reserved_pages() < pages) slots_.retire(pages_.emplace_back(slots_.allocate()));
}

void SavedWrites::release_reserve() noexcept {
  BELGA_ASSERT(!prepared_);
  for (; reserved_pages() > 0; pages_.pop_back()) slots_.release(pages_.back());
}

void SavedWrites::prepare(Header& header, const WritesToSave& writes, std::uint64_t tag) {
  if (writes.bytes > 0 && writes.are_the_saved_ones) return;
  const std::size_t pages = pages_for(writes.bytes);
  BELGA_ASSERT(pages <= reserved_pages());
  for (const PageId page : saved_pages()) slots_.require_live(page);
  std::size_t next = saved_;
  const auto next_page = [&] { return pages_[next++]; };
  if (pages > 0) chain_.write(next_page(), tag, writes.contents, std::ref(next_page));
  BELGA_ASSERT(next == saved_ + pages);

  prepared_ = pages;
  for (const PageId page : saved_pages()) slots_.retire(page);
  for (const PageId page : prepared_pages()) slots_.revive(page);
  header.saved_pages = pages;
  header.saved_first = pages > 0 ? number(prepared_pages().front()) : 0;
  header.saved_tag = pages > 0 ? tag : 0;
}

void SavedWrites::abandon() noexcept {
  if (!prepared_) return;
  for (const PageId page : prepared_pages()) slots_.retire(page);
  for (const PageId page : saved_pages()) slots_.revive(page);
  prepared_.reset();
}

void SavedWrites::adopt_prepared() noexcept {
  if (!prepared_) return;
  for (const PageId page : saved_pages()) slots_.release(page);
  pages_.erase(pages_.begin(), pages_.begin() + saved_);
  saved_ = *prepared_;
  prepared_.reset();
}

}  // namespace belga::store
