#include "store/file/pager.hpp"

#include <algorithm>
#include <thread>

#include "storage/log.hpp"
#include "store/file/transaction.hpp"

namespace belga::store {
namespace {

storage::PoolOptions pool_options(std::size_t page_bytes, std::size_t pool_bytes,
                                  const storage::PageCodec& codec) {
  constexpr std::size_t flush_run_bytes = std::size_t{1} << 20;
  const std::size_t frames = pool_bytes / (page_bytes + storage::BufferPool::frame_overhead_bytes);
  return {.page_bytes = page_bytes,
          .frames = frames,
          .replacement = storage::Replacement::clock,
          .codec = &codec,
          .clean_frames = 2,
          .flush_run_pages = std::clamp<std::size_t>(frames / 8, 1, flush_run_bytes / page_bytes)};
}

}  // namespace

Pager::Pager(std::unique_ptr<storage::Device> device, const FoundHeader& found,
             std::size_t pool_bytes, bool read_only, Versions& versions)
    : device_(std::move(device)),
      counter_(*device_, found.header.page_bytes),
      codec_(found.header.store_id),
      pool_(counter_, pool_options(found.header.page_bytes, pool_bytes, codec_)),
      pages_(pool_),
      versions_(versions),
      read_only_(read_only),
      header_(found.header),
      odd_header_(found.odd_copy),
      odd_header_damaged_(found.odd_copy_damaged),
      slots_(counter_, codec_, header_),
      tree_(header_.tree),
      generation_(header_.generation) {
  versions_.publish({tree_.root, generation_}, true, {});
}

bool Pager::try_restructure(const std::function<void(Transaction&)>& change) {
  if (read_only_ || is_called_back()) return false;
  const std::unique_lock lock(writer_mutex_, std::try_to_lock);
  if (!lock || refuses_writes()) return false;
  if (restructures_to_skip_ > 0) {
    --restructures_to_skip_;
    return false;
  }
  try {
    Transaction transaction(*this);
    change(transaction);
    transaction.commit(Records::unchanged);
    return true;
  } catch (const Error& error) {
    storage::log(LogLevel::info, std::string("restructuring is paused: ") + error.what());
    restructures_to_skip_ = 1000;
    return false;
  }
}

std::optional<std::size_t> Pager::damaged_header() const {
  return odd_header_damaged_ ? odd_header_ : std::nullopt;
}

void Pager::checkpoint(const TreeState& tree, Generation generation) {
  require_writable();
  reclaim();
  Header next = header_;
  ++next.checkpoint;
  next.generation = generation;
  next.tree = tree;
  pool_.flush();
  slots_.store(next);
  or_refuse_writes([&] {
    counter_.sync();
    // Else the copy that the checkpoint before wrote last: if its sync failed, that copy may be
    // visible and yet not on the disk.
    const std::size_t first = odd_header_.value_or(next.checkpoint % header_copies);
    for (const std::size_t copy : {first, 1 - first}) {
      write_header(counter_, next, copy);
      counter_.sync();
    }
  });
  header_ = next;
  odd_header_.reset();
  slots_.stored(next);
  storage::log(LogLevel::debug, "checkpoint " + std::to_string(next.checkpoint));
}

void Pager::reclaim() {
  versions_.reclaim([this](Extent extent) { release(extent); });
}

void Pager::reclaim_after_readers() {
  for (reclaim(); versions_.waits_for_readers(); reclaim()) std::this_thread::yield();
}

void Pager::release(Extent extent) {
  for (std::uint32_t i = 0; i < extent.count; ++i) {
    if (const PageId page{extent.first + i}; slots_.release(page)) pool_.discard(page);
  }
}

// The first group is part of the store's fixed overhead; the others grow with the data.
void Pager::pay_for_slot_map() {
  const std::size_t groups_frames = slots_.peak_memory_bytes() / pool_.page_bytes();
  const std::size_t frames =
      std::min(groups_frames - std::min<std::size_t>(groups_frames, 2), pool_.frames() / 4);
  if (frames <= frames_paid_) return;
  pool_.withhold(frames);
  frames_paid_ = frames;
}

void Pager::or_refuse_writes(const std::function<void()>& step) {
  try {
    step();
  } catch (const std::exception& error) {
    failure_ = error.what();
    // Never disk_full, which promises that the write did not happen.
    throw Error(ErrorCode::io, failure_);
  }
}

void Pager::require_writable() const {
  if (refuses_writes()) {
    throw Error(ErrorCode::io,
                "writes are refused until the store is reopened, after: " + failure_);
  }
}

}  // namespace belga::store
