#include "store/file/data_file.hpp"

#include <thread>

#include "storage/invariant.hpp"
#include "store/file/draft.hpp"

namespace belga::store {

DataFile::DataFile(Pager& pager, storage::Volume& volume, const FoundHeader& found, bool read_only)
    : pager_(pager),
      volume_(volume),
      read_only_(read_only),
      ban_(volume),
      header_(found.header),
      odd_header_(found.odd_copy),
      escape_bytes_(header_.escape_bytes),
      slots_(pager.device(), pager.codec(), header_, volume.sharing()),
      private_slots_(header_.file_pages),
      space_(read_only ? static_cast<Slots&>(private_slots_) : slots_),
      saved_writes_(pager.device(), pager.codec(), header_.page_bytes, slots_),
      tree_(header_.tree()),
      generation_(read_only ? first_private_generation : header_.generation),
      next_generation_(generation_ + 1),
      watch_(volume, pager) {
  pager_.versions().start_at(version());
  if (!read_only) slots_.find_readers();
}

void DataFile::for_each_live(const std::function<void(PageId)>& visit) {
  if (!read_only_) return slots_.for_each_live(visit);
  SlotMap(pager_.device(), pager_.codec(), header_, volume_.sharing())
      .for_each_live([&](PageId page) {
        if (!private_slots_.has_replaced(page)) visit(page);
      });
  private_slots_.for_each_live(visit);
}

void DataFile::leave_room_for_erases(std::uint64_t used_pages) {
  // An erase copies the paths to the two ends of its range, and the neighbours that it merges with.
  // The values that it frees may be all over the ledger.
  constexpr std::uint64_t pages_for_an_erase = 16;
  slots_.make_room_for(used_pages + pages_for_an_erase + tree_.values.ledger_pages);
}

void DataFile::leave_room_for_erases(const Draft& draft) {
  const std::uint64_t pages = draft.tree_.total_pages();
  if (!read_only_ && pages > tree_.total_pages())
    leave_room_for_erases(pages + saved_writes_.all_pages());
}

void DataFile::reserve(std::size_t pages) {
  BELGA_ASSERT(!is_checkpointing_);
  if (pages <= saved_writes_.reserved_pages()) return;
  leave_room_for_erases(tree_.total_pages() + saved_writes_.saved_pages().size() + pages);
  saved_writes_.reserve(pages);
}

void DataFile::commit(Draft& draft, Records records) noexcept {
  BELGA_ASSERT(lock_.is_locked() && !is_checkpointing_);
  tree_ = draft.tree_;
  if (draft.is_empty() && !draft.backlog_ && records == Records::unchanged) return;
  generation_ = draft.generation();
  next_generation_ = generation_ + 1;
  born_.clear();
  release(pager_.versions().publish(version(), std::exchange(draft.backlog_, std::nullopt), records,
                                    std::exchange(draft.replaced_, {})));
}

// Pages of checkpoints that we have let go of may since have been reused, and be in this one.
void DataFile::rebase(const Header& header, const TreeState& tree, Backlog backlog) {
  Draft draft(*this);
  private_slots_.for_each_live([&](PageId page) { draft.retire(page, 0); });
  draft.tree_ = tree;
  draft.set_backlog(std::move(backlog));
  pager_.pool().forget_clean();
  header_ = header;
  private_slots_.start_over(header.file_pages);
  commit(draft, Records::changed);
}

void DataFile::require_own_file(OverwriteWatch::Look look) {
  if (!watch_.is_overwritten(look, header_, slots_.file_bytes())) return;
  pager_.pool().stop_writing();
  ban_.impose_for_overwritten_file();
}

void DataFile::sync_pages() {
  pages_synced_ = pager_.pages_written();
  ban_.guard([this] { pager_.device().sync(); });
}

void DataFile::sync_ahead() {
  pages_synced_ = pager_.pages_written();
  if (!pager_.device().begin_sync()) sync_pages();
}

Header& DataFile::prepare_header(const LogStart& log) {
  BELGA_ASSERT(lock_.is_locked() && !read_only_ && !is_checkpointing_);
  ban_.require_none();
  require_own_file(OverwriteWatch::Look::thorough);
  Header& next = next_header_.header() = header_;
  // Its number says which copy is written first. That is the odd one, or else the one that the
  // checkpoint before wrote last: if its sync failed, it may be visible and yet not on the disk.
  ++next.checkpoint;
  if (odd_header_ && *odd_header_ != next.checkpoint % header_copies) ++next.checkpoint;
  next.version = format_version;
  next.escape_bytes = escape_bytes_;
  next.log = log.position;
  next.is_logging = log.is_logging ? 1 : 0;
  return next;
}

void DataFile::prepare_checkpoint(const Draft* draft, const LogStart& log,
                                  const WritesToSave& writes) {
  Header& next = prepare_header(log);
  reclaim();
  next.generation = draft != nullptr ? draft->generation() : generation_;
  next.set_tree(draft != nullptr ? draft->tree_ : tree_);
  pager_.pool().flush();
  saved_writes_.prepare(next, writes, writes.bytes > 0 ? volume_.random_number() : 0);
  try {
    slots_.store(next);
  } catch (...) {
    saved_writes_.abandon();
    throw;
  }
  is_checkpointing_ = true;
}

void DataFile::finish_checkpoint() {
  BELGA_ASSERT(is_checkpointing_ && pager_.pool().dirty_pages() == 0);
  is_checkpointing_ = false;
  try {
    ban_.require_none();
    sync_pages();
    write_headers();
  } catch (...) {
    saved_writes_.abandon();
    throw;
  }
  saved_writes_.adopt_prepared();
  slots_.stored(header_);
  pages_synced_ = pager_.pages_written();
  pages_of_last_checkpoint_ = pages_synced_ - std::exchange(pages_checkpointed_, pages_synced_);
}

void DataFile::renew_header(const LogStart& log) {
  prepare_header(log);
  write_headers();
  slots_.renewed(header_);
}

void DataFile::write_headers() {
  const std::size_t first = next_header_.header().checkpoint % header_copies;
  BELGA_ASSERT(odd_header_.value_or(first) == first);
  ban_.guard([&] {
    for (const std::size_t copy : {first, 1 - first}) {
      next_header_.write(pager_.device(), copy);
      pager_.device().sync();
    }
  });
  header_ = next_header_.header();
  odd_header_.reset();
}

void DataFile::reclaim_after_readers() noexcept {
  for (reclaim(); pager_.versions().waits_for_readers(); reclaim()) std::this_thread::yield();
}

void DataFile::release(Extent extent) noexcept {
  for (std::uint32_t i = 0; i < extent.count; ++i) {
    if (const PageId page{extent.first + i}; space_.release(page)) {
      pager_.pool().discard(page);
    } else if (read_only_) {
      pager_.pool().demote(page);  // A later checkpoint may have it again, and be reading it.
    }
  }
}

void DataFile::release(RetiredList pages) noexcept {
  while (!pages.empty()) {
    Retired& each = pages.pop();
    release(each.pages);
    retired_.give_back(each);
  }
}

}  // namespace belga::store
