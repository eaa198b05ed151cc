#include "store/file/transaction.hpp"

namespace belga::store {
namespace {

bool extend(Extent& extent, PageId page) {
  if (extent.first + extent.count != number(page)) return false;
  ++extent.count;
  return true;
}

}  // namespace

Transaction::Transaction(Pager& pager)
    : pager_(pager), tree_(pager.tree_), generation_(pager.generation_ + 1) {
  pager_.require_writable();
  pager_.pay_for_slot_map();
  pager_.born_.clear();
  pager_.replaced_.clear();
}

// Undoing touches only bitmaps that are already loaded, so it reads nothing and cannot fail.
// NOLINTNEXTLINE(bugprone-exception-escape)
Transaction::~Transaction() {
  if (committed_) return;
  for (const Replaced& replaced : pager_.replaced_) {
    for (std::uint32_t i = 0; i < replaced.pages.count; ++i) {
      pager_.slots_.revive(PageId{replaced.pages.first + i});
    }
  }
  for (const Extent extent : pager_.born_) pager_.release(extent);
}

Page Transaction::allocate(PageKind kind, Priority priority) {
  const PageId id = pager_.slots_.allocate();
  std::vector<Extent>& born = pager_.born_;
  if (born.empty() || !extend(born.back(), id)) born.push_back({number(id), 1});
  storage::Pin pin = pager_.pool_.create(id, priority);
  stamp_page(pin.mutable_data(), kind, generation_);
  ++tree_.count(kind);
  return {id, std::move(pin)};
}

Page Transaction::reopen(const Page& page) {
  return {page.id(), pager_.pool_.write(page.id(), usual_priority(page.kind()))};
}

Page Transaction::edit(Page page) {
  if (is_own(page)) return reopen(page);
  Page copy = allocate(page.kind());
  std::byte* to = copy.mutable_body() - page_layout::body;
  pager_.codec_.copy({page.bytes(), pager_.pool_.page_bytes()}, to);
  stamp_page(to, page.kind(), generation_);
  free(std::move(page));
  return copy;
}

Page Transaction::overwrite(Page page) {
  if (is_own(page)) return reopen(page);
  const PageKind kind = page.kind();
  free(std::move(page));
  return allocate(kind);
}

void Transaction::free(Page page) {
  const PageKind kind = page.kind();
  const Generation born = page.generation();
  page.release();
  free(page.id(), kind, born);
}

void Transaction::free(PageId page, PageKind kind, Generation born) {
  --tree_.count(kind);
  retire(page, born);
}

void Transaction::retire(PageId page, Generation born) {
  pager_.slots_.retire(page);
  if (born == generation_) return pager_.release({number(page), 1});
  std::vector<Replaced>& replaced = pager_.replaced_;
  if (replaced.empty() || replaced.back().born != born || !extend(replaced.back().pages, page)) {
    replaced.push_back({{number(page), 1}, born});
  }
}

void Transaction::free_all() {
  // Without reading a page its age is unknown, so every older snapshot keeps it.
  pager_.slots_.for_each_live([this](PageId page) { retire(page, 0); });
  tree_ = {};
}

void Transaction::commit(Records records) {
  committed_ = true;
  pager_.tree_ = tree_;
  if (pager_.born_.empty() && pager_.replaced_.empty()) return;
  pager_.generation_ = generation_;
  pager_.versions_.publish({tree_.root, generation_}, records == Records::changed,
                           pager_.replaced_);
  pager_.reclaim();
}

void Transaction::commit_by_checkpoint() {
  const bool wrote = !pager_.born_.empty() || !pager_.replaced_.empty();
  pager_.checkpoint(tree_, wrote ? generation_ : pager_.generation_);
  commit(Records::changed);
}

}  // namespace belga::store
