#include "store/file/draft.hpp"

namespace belga::store {

Draft::Draft(Writer& writer)
    : writer_(writer),
      pages_(writer.pager_.pages()),
      tree_(writer.tree_),
      generation_(writer.next_generation_) {
  writer_.require_writable();
  writer_.pay_for_slot_map();
}

// After a commit there is nothing left to undo.
Draft::~Draft() {
  if (!writer_.born_.empty()) writer_.skip_generations(1);
  while (!replaced_.empty()) {
    Retired& each = replaced_.pop();
    for (std::uint32_t i = 0; i < each.pages.count; ++i) {
      writer_.space_.revive(PageId{each.pages.first + i});
    }
    writer_.retired_.give_back(each);
  }
  for (const Extent extent : writer_.born_) writer_.release(extent);
  writer_.born_.clear();
}

Page Draft::allocate(PageKind kind, Priority priority) {
  std::vector<Extent>& born = writer_.born_;
  if (born.size() == born.capacity()) born.reserve(2 * born.size() + 16);
  const PageId id = writer_.space_.allocate();
  if (born.empty() || !born.back().extend_by(id)) born.push_back({number(id), 1});
  storage::Pin pin = pages_.pool().create(id, priority);
  stamp_page(pin.mutable_data(), kind, generation_);
  ++tree_.count(kind);
  return {id, std::move(pin)};
}

Page Draft::reopen(const Page& page) {
  return {page.id(), pages_.pool().write(page.id(), usual_priority(page.kind()))};
}

Page Draft::edit(Page page) {
  if (is_own(page)) return reopen(page);
  Page copy = allocate(page.kind());
  std::byte* to = copy.mutable_body() - page_layout::body;
  writer_.pager_.codec().copy({page.bytes(), pages_.pool().page_bytes()}, to);
  stamp_page(to, page.kind(), generation_);
  free(std::move(page));
  return copy;
}

Page Draft::overwrite(Page page) {
  if (is_own(page)) return reopen(page);
  const PageKind kind = page.kind();
  free(std::move(page));
  return allocate(kind);
}

void Draft::free(Page page) {
  const PageKind kind = page.kind();
  const Generation born = page.generation();
  page.release();
  free(page.id(), kind, born);
}

void Draft::free(PageId page, PageKind kind, Generation born) {
  retire(page, born);
  --tree_.count(kind);
}

void Draft::retire(PageId page, Generation born) {
  writer_.space_.require_live(page);
  if (born == generation_) return writer_.release(Extent{number(page), 1});
  if (replaced_.empty() || replaced_.front().born != born ||
      !replaced_.front().pages.extend_by(page)) {
    replaced_.push(writer_.retired_.take({number(page), 1}, born));
  }
  writer_.space_.retire(page);
}

void Draft::free_all() {
  // Without reading a page its age is unknown, so every older snapshot keeps it.
  writer_.slots_.for_each_live([this](PageId page) { retire(page, 0); });
  tree_ = {.has_tables = tree_.has_tables, .catalog_epoch = tree_.catalog_epoch};
}

}  // namespace belga::store
