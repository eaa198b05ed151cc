#include "store/file/writer.hpp"

#include <algorithm>
#include <thread>

#include "storage/invariant.hpp"
#include "storage/log.hpp"
#include "store/file/draft.hpp"

namespace belga::store {

Writer::Writer(Pager& pager, Journal& journal, const FoundHeader& found, bool read_only)
    : pager_(pager),
      journal_(journal),
      read_only_(read_only),
      header_(found.header),
      odd_header_(found.odd_copy),
      slots_(pager.device(), pager.codec(), header_, journal.volume().sharing()),
      private_slots_(header_.file_pages),
      space_(read_only ? static_cast<Slots&>(private_slots_) : slots_),
      tree_(header_.tree()),
      generation_(read_only ? first_private_generation : header_.generation),
      next_generation_(generation_ + 1),
      watch_(journal.volume(), pager) {
  pager_.versions().start_at(tree_.version(generation_));
  journal_.restart(header_);
  if (!read_only) slots_.find_readers();
}

bool Writer::try_restructure(const std::function<void(Draft&)>& change) {
  const std::unique_lock lock(lock_, std::try_to_lock);
  if (!lock || refuses_writes()) return false;
  if (restructures_to_skip_ > 0) {
    --restructures_to_skip_;
    return false;
  }
  try {
    {
      Draft draft(*this, read_only_ ? Priority::resident : Priority::passing);
      change(draft);
      leave_room_for_erases(draft);
      commit(draft, Route::none, Records::unchanged);
    }
    if (after_restructuring_) after_restructuring_();
    return true;
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {"restructuring is paused: ", error.what()});
    restructures_to_skip_ = 1000;
    return false;
  }
}

Route Writer::route_for(bool durable) {
  if (!journal_.accepts(durable)) return Route::checkpoint;
  if (durable) require_own_file(OverwriteWatch::Look::quick);
  return durable ? Route::synced_log : Route::log;
}

// A log keeps the space of its old records, since it would only claim that again.
template <typename Step>
void Writer::with_space_of_log(const Step& step) {
  const std::optional<Error> full = full_disk_in(step);
  if (!full) return;
  if (journal_.file_bytes() <= log_bytes()) throw Error(*full);
  journal_.shrink_to(0);
  step();
}

PageId Writer::allocate() {
  PageId page = no_page;
  with_space_of_log([&] { page = space_.allocate(); });
  return page;
}

void Writer::leave_room_for_erases(const Draft& draft) {
  // An erase copies the paths to the two ends of its range, and the neighbours that it merges with.
  constexpr std::uint64_t pages_for_an_erase = 16;
  const std::uint64_t pages = draft.tree_.total_pages();
  if (read_only_ || pages <= tree_.total_pages()) return;
  with_space_of_log([&] { slots_.make_room_for(pages + pages_for_an_erase); });
}

void Writer::commit(Draft& draft, Route route, Records records,
                    std::span<const std::string_view> batches) {
  BELGA_ASSERT(lock_.is_locked() && (!read_only_ || route == Route::none));
  if (route == Route::checkpoint) {
    prepare_checkpoint(draft);
  } else if (route != Route::none) {
    prepare_record(batches);
  }
  persist(route);
  publish(draft, route, records);
}

void Writer::checkpoint(bool even_if_current) {
  if (!even_if_current && generation_ == header_.generation && log_bytes() == 0) {
    return look_at_files(OverwriteWatch::Look::quick);
  }
  Draft nothing(*this);
  commit(nothing, Route::checkpoint, Records::unchanged);
}

// The log's name is synced first, so that a log which is missing after a power cut is news.
void Writer::start_logging() {
  if (header_.is_logging != 0) return;
  or_refuse_writes([this] { journal_.sync_name(); });
  renew_header(true);
}

void Writer::stop_logging() {
  journal_.stop();
  checkpoint();
  if (header_.is_logging != 0) renew_header(false);
}

// The new header names the same pages as the last, so it needs no flush and suits any moment at
// which the log is empty, even with a draft open.
void Writer::renew_header(bool is_logging) {
  BELGA_ASSERT(log_bytes() == 0);
  prepare_header().is_logging = is_logging ? 1 : 0;
  or_refuse_writes([this] { write_headers(); });
  adopt_header();
  slots_.renewed(header_);
}

void Writer::step_up(Draft& draft, std::size_t escape_bytes) {
  prepare_checkpoint(draft);
  next_header_.header().escape_bytes = escape_bytes;
  persist(Route::checkpoint);
  publish(draft, Route::checkpoint, Records::changed);
}

// Pages of checkpoints that we have let go of may since have been reused, and be in this one.
void Writer::rebase(const Header& header, const TreeState& tree) {
  Draft draft(*this);
  private_slots_.for_each_live([&](PageId page) { draft.retire(page, 0); });
  draft.tree_ = tree;
  pager_.pool().forget_clean();
  header_ = header;
  private_slots_.start_over(header.file_pages);
  publish_version(draft, Records::changed);
}

void Writer::for_each_live(const std::function<void(PageId)>& visit) {
  if (!read_only_) return slots_.for_each_live(visit);
  SlotMap(pager_.device(), pager_.codec(), header_, journal_.volume().sharing())
      .for_each_live([&](PageId page) {
        if (!private_slots_.has_replaced(page)) visit(page);
      });
  private_slots_.for_each_live(visit);
}

void Writer::sync() {
  look_at_files(OverwriteWatch::Look::quick);
  if (log_bytes() == 0) return;
  if (!journal_.is_sound()) return checkpoint();
  or_refuse_writes([this] { journal_.sync(); });
}

void Writer::sync_pages() {
  pages_synced_ = pager_.pages_written();
  or_refuse_writes([this] { pager_.device().sync(); });
}

void Writer::look_at_files(OverwriteWatch::Look look) {
  journal_.check_names();
  require_own_file(look);
}

void Writer::require_own_file(OverwriteWatch::Look look) {
  if (!watch_.is_overwritten(look, header_, slots_.file_bytes())) return;
  is_overwritten_ = true;
  pager_.pool().stop_writing();
  require_writable();
}

void Writer::prepare_record(std::span<const std::string_view> batches) {
  start_logging();
  journal_.prepare(batches);
}

// Only after an I/O error may a write that failed come to light later.
void Writer::append_record() {
  BELGA_ASSERT(header_.is_logging != 0 && journal_.salt() == header_.log_salt());
  try {
    journal_.append();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::io) withdraw_record();
    throw;
  } catch (const std::bad_alloc&) {
    withdraw_record();
    throw;
  }
}

void Writer::withdraw_record() {
  if (const std::optional<Error> full = full_disk_in([this] { journal_.cut_failed_record(); }))
    throw Error(ErrorCode::io, full->what());
  or_refuse_writes([this] { journal_.sync(); });
}

Header& Writer::prepare_header() {
  look_at_files(OverwriteWatch::Look::thorough);
  Header& next = next_header_.header() = header_;
  // Its number says which copy is written first. That is the odd one, or else the one that the
  // checkpoint before wrote last: if its sync failed, it may be visible and yet not on the disk.
  ++next.checkpoint;
  if (odd_header_ && *odd_header_ != next.checkpoint % header_copies) ++next.checkpoint;
  next.version = format_version;
  next.salt = journal_.volume().random_number();
  if (!journal_.goes_on()) next.is_logging = 0;
  return next;
}

void Writer::prepare_checkpoint(const Draft& draft) {
  Header& next = prepare_header();
  reclaim();
  next.generation = draft.is_empty() ? generation_ : draft.generation();
  next.set_tree(draft.tree_);
  pager_.pool().flush();
  slots_.store(next);
}

void Writer::persist(Route route) {
  BELGA_ASSERT(route != Route::synced_log || journal_.is_beside_data());
  if (route == Route::log || route == Route::synced_log) append_record();
  if (route == Route::synced_log) or_refuse_writes([this] { journal_.sync(); });
  if (route != Route::checkpoint) return;
  BELGA_ASSERT(pager_.pool().dirty_pages() == 0);
  or_refuse_writes([this] {
    pager_.device().sync();
    write_headers();
  });
}

void Writer::write_headers() {
  const std::size_t first = next_header_.header().checkpoint % header_copies;
  BELGA_ASSERT(!refuses_writes() && odd_header_.value_or(first) == first);
  for (const std::size_t copy : {first, 1 - first}) {
    next_header_.write(pager_.device(), copy);
    pager_.device().sync();
  }
}

void Writer::adopt_header() noexcept {
  header_ = next_header_.header();
  odd_header_.reset();
  journal_.restart(header_);
}

void Writer::publish(Draft& draft, Route route, Records records) noexcept {
  BELGA_ASSERT(!refuses_writes());
  if (route == Route::checkpoint) {
    adopt_header();
    slots_.stored(header_);
    pages_synced_ = pager_.pages_written();
    pages_of_last_checkpoint_ = pages_synced_ - std::exchange(pages_checkpointed_, pages_synced_);
  }
  if (route == Route::synced_log) journal_.publish();
  tree_ = draft.tree_;
  if (!draft.is_empty()) publish_version(draft, records);
}

void Writer::publish_version(Draft& draft, Records records) noexcept {
  tree_ = draft.tree_;
  generation_ = draft.generation();
  next_generation_ = generation_ + 1;
  born_.clear();
  // A cursor's copy of a leaf names the pages of long values, and must not outlive them.
  if (draft.frees_long_values_) records = Records::changed;
  release(pager_.versions().publish(draft.version(), records, std::exchange(draft.replaced_, {})));
}

template <typename Step>
void Writer::or_refuse_writes(const Step& step) {
  try {
    step();
  } catch (const std::exception& error) {
    failure_ = std::current_exception();
    throw Error(ErrorCode::io, error.what());  // Never disk_full, which says that nothing happened.
  }
}

void Writer::require_writable() const {
  if (!refuses_writes()) return;
  if (is_overwritten_) journal_.volume().throw_overwritten();
  try {
    std::rethrow_exception(failure_);
  } catch (const std::exception& error) {
    throw Error(
        ErrorCode::io,
        std::string("writes are refused until the store is reopened, after: ") + error.what());
  }
}

void Writer::reclaim_after_readers() noexcept {
  for (reclaim(); pager_.versions().waits_for_readers(); reclaim()) std::this_thread::yield();
}

void Writer::release(Extent extent) noexcept {
  for (std::uint32_t i = 0; i < extent.count; ++i) {
    if (const PageId page{extent.first + i}; space_.release(page)) {
      pager_.pool().discard(page);
    } else if (read_only_) {
      pager_.pool().demote(page);  // A later checkpoint may have it again, and be reading it.
    }
  }
}

void Writer::release(RetiredList pages) noexcept {
  while (!pages.empty()) {
    Retired& each = pages.pop();
    release(each.pages);
    retired_.give_back(each);
  }
}

// The first group is part of the store's fixed overhead; the others grow with the data.
void Writer::pay_for_slot_map() {
  storage::BufferPool& pool = pager_.pool();
  const std::size_t groups_frames = slots_.memory_bytes() / pool.page_bytes();
  const std::size_t frames =
      std::min(groups_frames - std::min<std::size_t>(groups_frames, 2), pool.frames() / 4);
  if (frames <= frames_paid_) return;
  pool.withhold(frames);
  frames_paid_ = frames;
}

}  // namespace belga::store
