#include "lab/optimal_paging.hpp"

#include <algorithm>

#include "lab/access.hpp"

namespace belga::lab {

OptimalPaging::OptimalPaging(Tree& tree) : OptimalPaging(Access::disk(tree).pool()) {}

OptimalPaging::OptimalPaging(storage::BufferPool& pool) : pool_(pool) {
  pool_.observe([this](auto id, auto request) { on(id, request); });
}

OptimalPaging::~OptimalPaging() { pool_.observe({}); }

void OptimalPaging::start_counting() {
  counts_ = {};
  warm_until_ = now_;
}

storage::IoCounts OptimalPaging::counts() const {
  storage::IoCounts counts = counts_;
  counts.writes += std::count_if(pages_.begin(), pages_.end(),
                                 [this](const Page& page) { return owes_write(page); });
  return counts;
}

void OptimalPaging::on(storage::PageId id, storage::BufferPool::Request request) {
  using Request = storage::BufferPool::Request;
  if (number(id) >= pages_.size()) pages_.resize(std::size_t{number(id)} + 1);
  Page& page = pages_[number(id)];
  if (request == Request::discard) {
    page = {};  // Knowing the future, a pager never writes what is about to be thrown away.
    return;
  }
  if (request != Request::create && !keep_since(page.requested)) {
    ++counts_.reads;
    counts_.writes += owes_write(page);
    page.dirty = false;
  }
  page.requested = ++now_;
  if (request != Request::read) page.dirty = true;
}

// One frame always holds the page being requested; the others take spans.
bool OptimalPaging::keep_since(Time requested) {
  if (requested == 0) return false;
  if (requested == now_) return true;
  auto later = busy_until_.upper_bound(requested);
  if (later != busy_until_.begin()) {
    auto frame = busy_until_.extract(--later);
    frame.value() = now_;
    busy_until_.insert(busy_until_.end(), std::move(frame));
    return true;
  }
  if (busy_until_.size() + 1 == pool_.frames()) return false;
  busy_until_.insert(busy_until_.end(), now_);
  return true;
}

}  // namespace belga::lab
