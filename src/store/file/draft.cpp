#include "store/file/draft.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

Draft::Draft(DataFile& file, Priority least)
    : file_(file),
      pages_(file.pager_.pages()),
      tree_(file.tree_),
      generation_(file.next_generation_),
      least_priority_(least) {
  BELGA_ASSERT(file_.lock_.is_locked() && file_.born_.empty() && !file_.is_checkpointing_);
  file_.ban_.require_none();
}

// After a commit there is nothing left to undo.
Draft::~Draft() {
  if (!file_.born_.empty()) file_.skip_generations(1);
  while (!replaced_.empty()) {
    Retired& each = replaced_.pop();
    for (std::uint32_t i = 0; i < each.pages.count; ++i) {
      file_.space_.revive(PageId{each.pages.first + i});
    }
    file_.retired_.give_back(each);
  }
  for (const Extent extent : file_.born_.extents()) file_.release(extent);
  file_.born_.clear();
}

// A link's stamp recurs, so it can only prove that a page is old. Otherwise the page must tell.
bool Draft::is_older_than(Link link, Generation generation) const {
  if (link.note != 0 && earliest_birth(link, generation + 1) > generation_) return true;
  const Page page(link.page, pages_.pool().try_read(link.page, Priority::passing));
  return page && page.generation() <= generation;
}

Page Draft::allocate(PageKind kind, Priority priority) {
  file_.born_.make_room();
  const PageId id = file_.space_.allocate();
  file_.born_.add(id);
  storage::Pin pin = pages_.pool().create(id, std::max(priority, least_priority_));
  stamp_page(pin.mutable_data(), kind, generation_);
  ++tree_.count(kind);
  ++new_pages_;
  return {id, std::move(pin)};
}

Page Draft::reopen(const Page& page) {
  return {page.id(), pages_.pool().write(page.id(), usual_priority(page.kind()))};
}

Page Draft::extend(Link link) {
  BELGA_ASSERT(!is_durable(link.page));
  return reopen(pages_.follow(link, Priority::normal));
}

Page Draft::edit(Page page, Priority least) {
  if (is_own(page)) return reopen(page);
  Page copy = allocate(page.kind(), std::max(usual_priority(page.kind()), least));
  std::byte* to = copy.mutable_body() - page_layout::body;
  file_.pager_.codec().copy({page.bytes(), pages_.pool().page_bytes()}, to);
  stamp_page(to, page.kind(), generation_);
  free(std::move(page));
  return copy;
}

Page Draft::overwrite(Page page, Priority least) {
  if (is_own(page)) return reopen(page);
  const PageKind kind = page.kind();
  free(std::move(page));
  return allocate(kind, std::max(usual_priority(kind), least));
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
  file_.space_.require_live(page);
  if (born == generation_) return file_.release(Extent{number(page), 1});
  if (replaced_.empty() || replaced_.front().born != born ||
      !replaced_.front().pages.extend_by(page)) {
    replaced_.push(file_.retired_.take({number(page), 1}, born));
  }
  file_.space_.retire(page);
}

// A damaged page counts as old.
Generation Draft::birth_of(PageId page) const {
  Generation born = 0;
  damage_in([&] { born = generation_of(pages_.pool().read(page, Priority::passing).data()); });
  return born;
}

void Draft::free_unread(Link link, PageKind kind) {
  const bool is_young = !file_.read_only_ && !file_.slots_.is_durable(link.page);
  Generation born = earliest_birth(link, is_young ? file_.header_.generation + 1 : 1);
  const std::optional<Generation> held = file_.pager_.versions().newest_held();
  if (held && born <= *held && link.note != 0 && earliest_birth(link, *held + 1) <= generation_) {
    born = birth_of(link.page);
  }
  free(link.page, kind, born <= generation_ ? born : 0);
}

void Draft::free_all() {
  // Taken for older than they are, they would be kept for snapshots that cannot see them.
  const bool needs_births = file_.pager_.versions().oldest_held() < file_.generation_;
  const std::span<const PageId> saved = file_.saved_writes_.saved_pages();
  file_.slots_.for_each_live([&](PageId page) {
    if (std::ranges::count(saved, page) == 0) retire(page, needs_births ? birth_of(page) : 0);
  });
  tree_ = {.catalogued = tree_.catalogued, .catalog_epoch = tree_.catalog_epoch};
}

}  // namespace belga::store
