#include "store/file/draft.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

Draft::Draft(Writer& writer, Priority least)
    : writer_(writer),
      pages_(writer.pager_.pages()),
      tree_(writer.tree_),
      generation_(writer.next_generation_),
      least_priority_(least) {
  BELGA_ASSERT(writer_.lock_.is_locked() && writer_.born_.empty());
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
  for (const Extent extent : writer_.born_.extents()) writer_.release(extent);
  writer_.born_.clear();
}

Page Draft::allocate(PageKind kind, Priority priority) {
  writer_.born_.make_room();
  const PageId id = writer_.allocate();
  writer_.born_.add(id);
  storage::Pin pin = pages_.pool().create(id, std::max(priority, least_priority_));
  stamp_page(pin.mutable_data(), kind, generation_);
  ++tree_.count(kind);
  ++new_pages_;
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
  frees_long_values_ = frees_long_values_ || kind == PageKind::overflow;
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

// A damaged page counts as old.
Generation Draft::birth_of(PageId page) const {
  Generation born = 0;
  damage_in([&] { born = generation_of(pages_.pool().read(page, Priority::passing).data()); });
  return born;
}

void Draft::free_unread(Link link, PageKind kind) {
  const bool is_young = !writer_.read_only_ && !writer_.slots_.is_durable(link.page);
  Generation born = earliest_birth(link, is_young ? writer_.header_.generation + 1 : 1);
  const std::optional<Generation> held = writer_.pager_.versions().newest_held();
  if (held && born <= *held && link.note != 0 && earliest_birth(link, *held + 1) <= generation_) {
    born = birth_of(link.page);
  }
  free(link.page, kind, born <= generation_ ? born : 0);
}

void Draft::free_all() {
  // Taken for older than they are, they would be kept for snapshots that cannot see them.
  const bool needs_births = writer_.pager_.versions().oldest_held() < writer_.generation_;
  writer_.slots_.for_each_live(
      [&](PageId page) { retire(page, needs_births ? birth_of(page) : 0); });
  tree_ = {.catalogued = tree_.catalogued, .catalog_epoch = tree_.catalog_epoch};
}

}  // namespace belga::store
