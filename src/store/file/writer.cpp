#include "store/file/writer.hpp"

#include <algorithm>
#include <thread>

#include "storage/log.hpp"
#include "store/file/draft.hpp"

namespace belga::store {

Writer::Writer(Pager& pager, Journal& journal, const FoundHeader& found, bool read_only)
    : pager_(pager),
      journal_(journal),
      read_only_(read_only),
      header_(found.header),
      odd_header_(found.odd_copy),
      slots_(pager.device(), pager.codec(), header_, journal.sharing()),
      private_slots_(header_.file_pages),
      space_(read_only ? static_cast<Slots&>(private_slots_) : slots_),
      tree_(header_.tree()),
      generation_(read_only ? first_private_generation : header_.generation),
      next_generation_(generation_ + 1) {
  pager_.versions().start_at(tree_.version(generation_));
  journal_.restart(header_);
  if (!read_only) slots_.review_readers();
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
  return durable ? Route::synced_log : Route::log;
}

void Writer::commit(Draft& draft, Route route, Records records,
                    std::span<const std::string_view> batches) {
  if (route == Route::checkpoint) {
    prepare_checkpoint(draft);
  } else if (route != Route::none) {
    journal_.prepare(batches);
  }
  persist(route);
  publish(draft, route, records);
}

void Writer::checkpoint(bool even_if_current) {
  if (!even_if_current && generation_ == header_.generation && log_bytes() == 0) {
    return journal_.check_names();
  }
  Draft nothing(*this);
  commit(nothing, Route::checkpoint, Records::unchanged);
}

void Writer::step_up(Draft& draft, std::size_t escape_bytes) {
  prepare_checkpoint(draft);
  next_header_.header().version = format_version;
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
  SlotMap(pager_.device(), pager_.codec(), header_, journal_.sharing())
      .for_each_live([&](PageId page) {
        if (!private_slots_.has_replaced(page)) visit(page);
      });
  private_slots_.for_each_live(visit);
}

void Writer::sync() {
  journal_.check_names();
  if (log_bytes() == 0) return;
  if (!journal_.is_beside_data()) return checkpoint();
  or_refuse_writes([this] { journal_.sync(); });
}

void Writer::sync_pages() {
  pages_synced_ = pager_.pages_written();
  or_refuse_writes([this] { pager_.device().sync(); });
}

void Writer::prepare_checkpoint(const Draft& draft) {
  journal_.check_names();
  reclaim();
  Header& next = next_header_.header() = header_;
  // Its number says which copy is written first. That is the odd one, or else the one that the
  // checkpoint before wrote last: if its sync failed, it may be visible and yet not on the disk.
  ++next.checkpoint;
  if (odd_header_ && *odd_header_ != next.checkpoint % header_copies) ++next.checkpoint;
  next.generation = draft.is_empty() ? generation_ : draft.generation();
  next.set_tree(draft.tree_);
  pager_.pool().flush();
  slots_.store(next);
}

void Writer::persist(Route route) {
  if (route == Route::log || route == Route::synced_log) journal_.append();
  if (route == Route::synced_log) or_refuse_writes([this] { journal_.sync(); });
  if (route != Route::checkpoint) return;
  or_refuse_writes([this] {
    storage::Device& device = pager_.device();
    device.sync();
    const std::size_t first = next_header_.header().checkpoint % header_copies;
    for (const std::size_t copy : {first, 1 - first}) {
      next_header_.write(device, copy);
      device.sync();
    }
  });
}

void Writer::publish(Draft& draft, Route route, Records records) noexcept {
  if (route == Route::checkpoint) {
    header_ = next_header_.header();
    odd_header_.reset();
    pages_synced_ = pager_.pages_written();
    pages_of_last_checkpoint_ = pages_synced_ - std::exchange(pages_checkpointed_, pages_synced_);
    slots_.stored(header_);
    journal_.restart(header_);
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
  const std::size_t groups_frames = slots_.peak_memory_bytes() / pool.page_bytes();
  const std::size_t frames =
      std::min(groups_frames - std::min<std::size_t>(groups_frames, 2), pool.frames() / 4);
  if (frames <= frames_paid_) return;
  pool.withhold(frames);
  frames_paid_ = frames;
}

}  // namespace belga::store
