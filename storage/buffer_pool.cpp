#include "storage/buffer_pool.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <string>
#include <thread>

#include "belga/error.hpp"
#include "storage/bytes.hpp"
#include "storage/invariant.hpp"
#include "storage/uncancellable.hpp"

namespace belga::storage {
namespace {

const PoolOptions& validated(const PoolOptions& options) {
  constexpr std::size_t max_frames = std::size_t{1} << 30;
  constexpr std::size_t max_page_bytes = std::size_t{1} << 30;
  if (options.frames < BufferPool::min_frames || options.frames > max_frames) {
    throw Error(ErrorCode::invalid_argument,
                "a pool of " + std::to_string(options.frames) +
                    " frames cannot work; use at least 3 and at most 2^30");
  }
  if (options.page_bytes == 0 || options.page_bytes > max_page_bytes) {
    throw Error(ErrorCode::invalid_argument, "a page must have from 1 byte to 1 GiB");
  }
  return options;
}

// Lets go of a lock for the length of a transfer.
class Unlocked {
 public:
  explicit Unlocked(std::unique_lock<std::mutex>& lock) : lock_(lock) { lock_.unlock(); }
  ~Unlocked() { lock_.lock(); }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;

 private:
  std::unique_lock<std::mutex>& lock_;
};

}  // namespace

BufferPool::BufferPool(Device& device, const PoolOptions& options)
    : device_(device),
      options_(validated(options)),
      memory_(options.frames * options.page_bytes),
      staging_(options.flush_run_pages, options.page_bytes),
      table_(options.frames),
      pin_stride_(round_up(options.frames, cache_line_bytes) + cache_line_bytes),
      pins_(pin_stripes * pin_stride_),
      allows_glances_(options.replacement == Replacement::clock),
      page_in_(options.frames, no_page),
      content_(options.frames) {
  if (options.wipe_in_children) memory_.wipe_in_children();
  if (options.replacement == Replacement::clock) {
    auto clock = std::make_unique<ClockReplacer>(options.frames);
    clock_ = clock.get();
    replacer_ = std::move(clock);
  } else {
    replacer_ = std::make_unique<LruReplacer>(options.frames);
  }
  withheld_.reserve(options.frames / 2);
  free_.reserve(options.frames);
  for (auto frame = static_cast<Frame>(options.frames); frame-- > 0;) free_.push_back(frame);
}

Pin BufferPool::fetch(PageId page, Priority priority) {
  if (observer_) observer_(page, Request::read);
  Lock lock(mutex_);
  return fetch(lock, page, priority);
}

Pin BufferPool::fetch(Lock& lock, PageId page, Priority priority) {
  if (page == no_page) throw Error(ErrorCode::corruption, "a reference leads to no page");
  // Making room lets go of the lock, and another thread may bring the page in meanwhile.
  for (;; make_room(lock)) {
    if (const Entry entry = settled_entry(lock, page); entry.page == page) {
      replacer_->touch(entry.frame);
      return pin(entry.frame);
    }
    if (!free_.empty()) break;
  }
  const Frame frame = begin_transfer(page);
  try {
    const Unlocked unlocked(lock);
    device_.read(offset(page), span(frame));
    ++thread_reads();
    if (options_.codec != nullptr) options_.codec->verify(page, span(frame));
  } catch (...) {
    release(frame);
    throw;
  }
  end_transfer(frame, priority);
  return pin(frame);
}

Pin BufferPool::write(PageId page, Priority priority) {
  if (observer_) observer_(page, Request::write);
  // Once it is pinned, no other thread can start to write it out.
  if (Pin held = is_dirty(page) ? try_read(page, priority) : Pin(); held && is_dirty(page))
    return held;
  Lock lock(mutex_);
  if (!is_dirty(idle_entry(lock, page))) make_room_to_dirty(lock);
  Pin held = fetch(lock, page, priority);
  set_dirty(table_.get(page).frame, true);
  return held;
}

Pin BufferPool::create(PageId page, Priority priority) {
  if (observer_) observer_(page, Request::create);
  Lock lock(mutex_);
  if (priority == Priority::resident &&
      clock_->resident_frames() + least_passing_frames >= usable_frames()) {
    throw Error(ErrorCode::limit_exceeded, "the pool can keep no more pages");
  }
  make_room_to_dirty(lock);
  while (idle_entry(lock, page).page == no_page) {
    if (free_.empty()) {
      make_room(lock);
    } else {
      end_transfer(begin_transfer(page), priority);
    }
  }
  const Frame frame = table_.get(page).frame;
  if (priority != Priority::passing) replacer_->touch(frame);
  set_dirty(frame, true);
  // Writers create pages in runs, and the next one's frame is cold.
  if (!free_.empty()) warm(bytes(free_.back()), head_bytes);
  return pin(frame);
}

void BufferPool::discard(PageId page) {
  if (observer_) observer_(page, Request::discard);
  Lock lock(mutex_);
  const Entry entry = idle_entry(lock, page);
  if (entry.page == no_page) return;
  // With threads, a count may be raised for a moment by one that then finds the table changed.
  if (clock_ == nullptr && pinned(entry.frame)) {
    throw Error(ErrorCode::invalid_argument, "cannot discard a pinned page");
  }
  replacer_->remove(entry.frame);
  release(entry.frame);
}

void BufferPool::prefetch(std::span<const PageId> pages, Priority priority) {
  std::vector<ReadRequest> requests;
  std::vector<Frame> targets;
  requests.reserve(pages.size());
  targets.reserve(pages.size());
  Lock lock(mutex_);
  try {
    for (const PageId page : pages) {
      if (targets.size() == frames() / 4) break;
      if (page == no_page || table_.get(page).page == page) continue;
      if (free_.empty() && !evict(lock, Evict::any)) break;
      if (table_.get(page).page == page) continue;
      targets.push_back(begin_transfer(page));
      requests.push_back({offset(page), span(targets.back())});
    }
    const Unlocked unlocked(lock);
    device_.read_many(requests);
    thread_reads() += requests.size();
    for (const ReadRequest& request : requests) {
      if (options_.codec == nullptr) break;
      options_.codec->verify(static_cast<PageId>(request.offset / page_bytes()), request.into);
    }
  } catch (const std::exception&) {
    for (const Frame frame : targets) release(frame);
    return;
  }
  for (const Frame frame : targets) end_transfer(frame, priority);
}

void BufferPool::warm(PageId page) {
  if (const std::byte* memory = peek(page)) warm(memory, std::min<std::size_t>(page_bytes(), 4096));
}

std::size_t BufferPool::filled_frames() {
  const Lock lock(mutex_);
  return frames() - free_.size();
}

std::size_t BufferPool::room_to_read_ahead() {
  const Lock lock(mutex_);
  const std::size_t kept = clock_ != nullptr ? clock_->kept_frames() : 0;
  return (usable_frames() - std::min(kept, usable_frames())) / 3;
}

// Each dirty page is written with the whole stretch of dirty neighbours that it lies in.
void BufferPool::flush(std::size_t most_pages) {
  const std::lock_guard staging(staging_mutex_);
  Lock lock(mutex_);
  while (dirty_frames_ > staging_.pages().size() && most_pages > 0) {
    flush_hand_ = std::find(content_.begin() + flush_hand_, content_.end(), Content::dirty) -
                  content_.begin();
    if (flush_hand_ == frames()) {
      flush_hand_ = 0;
      continue;
    }
    std::uint32_t page = number(page_in_[flush_hand_]);
    while (page > 0 && is_dirty(PageId{page - 1})) --page;
    for (; most_pages > 0 && stage(lock, PageId{page}); ++page) --most_pages;
  }
  write_staged(lock);
}

void BufferPool::write_back(std::span<PageId> pages) {
  std::sort(pages.begin(), pages.end());
  const std::lock_guard staging(staging_mutex_);
  Lock lock(mutex_);
  for (const PageId page : pages) stage(lock, page);
  write_staged(lock);
}

// Copies a page for writing, if it is dirty. Full staging is written at once.
bool BufferPool::stage(Lock& lock, PageId page) {
  const Entry entry = settled_entry(lock, page);
  if (!is_dirty(page)) return false;
  content_[entry.frame].store(Content::being_written, std::memory_order_relaxed);
  std::byte* const copy = staging_.add(page).data();
  if (options_.codec != nullptr) {
    options_.codec->copy(span(entry.frame), copy);
  } else {
    std::memcpy(copy, bytes(entry.frame), page_bytes());
  }
  if (staging_.is_full()) write_staged(lock);
  return true;
}

void BufferPool::write_staged(Lock& lock) {
  const std::span<const PageId> pages = staging_.pages();
  if (pages.empty()) return;
  const auto finish = [&](bool still_dirty) {
    for (const PageId page : pages) {
      const Entry entry = table_.get(page);
      BELGA_ASSERT(entry.page == page && content_[entry.frame] == Content::being_written);
      set_dirty(entry.frame, still_dirty);
    }
    staging_.clear();
    transfer_done_.notify_all();
  };
  try {
    const Unlocked unlocked(lock);
    for (std::size_t i = 0; i < pages.size() && options_.codec != nullptr; ++i)
      options_.codec->seal(pages[i], staging_.copy(i));
    write_many(staging_.writes());
  } catch (...) {
    finish(true);
    throw;
  }
  finish(false);
}

void BufferPool::forget_clean() {
  Lock lock(mutex_);
  const bool allowed_glances = allows_glances();
  for (Frame frame = 0; frame < frames(); ++frame) {
    if (page_in_[frame] == no_page || content_[frame] != Content::clean || !claim(frame)) continue;
    replacer_->remove(frame);
    release(frame);
  }
  allows_glances_ = allowed_glances;
}

void BufferPool::clear() {
  flush();
  forget_clean();
}

void BufferPool::set_upper_quota(std::size_t frames) {
  const Lock lock(mutex_);
  if (clock_ != nullptr) clock_->set_upper_quota(frames);
}

void BufferPool::demote(PageId page) noexcept {
  const Lock lock(mutex_);
  const Entry entry = table_.get(page);
  if (entry.page == no_page || entry.busy || clock_->is_resident(entry.frame)) return;
  clock_->remove(entry.frame);
  clock_->add(entry.frame, Priority::passing);
}

bool BufferPool::is_resident(PageId page) {
  const Lock lock(mutex_);
  const Entry entry = table_.get(page);
  return entry.page != no_page && clock_->is_resident(entry.frame);
}

void BufferPool::withhold(std::size_t wanted) {
  Lock lock(mutex_);
  const std::size_t needed = clock_->resident_frames() + 2 * least_passing_frames;
  wanted = std::min({wanted, frames() / 2, frames() - std::min(needed, frames())});
  for (; withheld_.size() > wanted; withheld_.pop_back()) free_.push_back(withheld_.back());
  withheld_frames_ = withheld_.size();
  while (withheld_.size() < wanted) {
    make_room_to_dirty(lock);
    while (free_.empty()) make_room(lock);
    const std::size_t may_go = usable_frames() - dirty_frames_ - options_.clean_frames;
    withhold_free_frames(std::min({wanted - withheld_.size(), free_.size(), may_go}));
  }
}

// The first free frames would be used last. In a pool that was never full they are neighbours.
void BufferPool::withhold_free_frames(std::size_t count) {
  for (std::size_t first = 0, end = 1; first < count; first = end++) {
    while (end < count && free_[end] + 1 == free_[end - 1]) ++end;
    AlignedBuffer::give_back({bytes(free_[end - 1]), (end - first) * page_bytes()});
  }
  withheld_.insert(withheld_.end(), free_.begin(), free_.begin() + count);
  free_.erase(free_.begin(), free_.begin() + count);
  withheld_frames_ = withheld_.size();
}

bool BufferPool::pinned(Frame frame) const {
  for (unsigned stripe = 0; stripe < pin_stripes; ++stripe) {
    if (pins_[stripe * pin_stride_ + frame].load() != 0) return true;
  }
  return false;
}

BufferPool::Entry BufferPool::settled_entry(Lock& lock, PageId page) {
  Entry entry = table_.get(page);
  for (; entry.busy; entry = table_.get(page)) wait_for_transfer(lock);
  return entry;
}

// The same, and not being written back either.
BufferPool::Entry BufferPool::idle_entry(Lock& lock, PageId page) {
  for (;; wait_for_transfer(lock)) {
    const Entry entry = settled_entry(lock, page);
    if (entry.page == no_page || content_[entry.frame] != Content::being_written) return entry;
  }
}

void BufferPool::wait_for_transfer(Lock& lock) {
  const Uncancellable uncancellable;
  transfer_done_.wait(lock);
}

void BufferPool::make_room(Lock& lock) {
  try {
    if (evict(lock, Evict::any)) return;
  } catch (const std::exception&) {
    // The page stays dirty, and the failure is reported when a writer next needs room.
    if (options_.clean_frames == 0) throw;
    if (!free_.empty() || evict(lock, Evict::clean)) return;
  }
  wait_for_unpin(lock);
}

void BufferPool::make_room_to_dirty(Lock& lock) {
  if (options_.clean_frames == 0) return;
  while (dirty_frames_ + withheld_frames_ + options_.clean_frames >= frames()) {
    if (!evict(lock, Evict::dirty)) wait_for_unpin(lock);
  }
}

void BufferPool::end_glances() {
  allows_glances_ = false;
  for (const Glances& each : glances_) {
    while (each.count != 0) std::this_thread::yield();
  }
}

// Makes a frame busy, unless it is in use.
bool BufferPool::claim(Frame frame) {
  if (allows_glances()) end_glances();
  if (table_.get(page_in_[frame]).busy) return false;
  table_.set({page_in_[frame], frame, true});
  if (!pinned(frame)) return true;
  table_.set({page_in_[frame], frame, false});
  return false;
}

bool BufferPool::evict(Lock& lock, Evict kind) {
  const std::optional<Frame> victim = replacer_->victim([this, kind](Frame frame) {
    const Content content = content_[frame];
    if (content == Content::being_written) return false;
    if (kind != Evict::any && (content == Content::dirty) != (kind == Evict::dirty)) return false;
    return claim(frame);
  });
  if (!victim) return false;
  BELGA_ASSERT(table_.get(page_in_[*victim]).busy && !allows_glances());
  if (content_[*victim] == Content::dirty) write_out(lock, *victim);
  replacer_->remove(*victim);
  release(*victim);
  return true;
}

void BufferPool::write_many(std::span<const WriteRequest> writes) {
  if (!may_write_) throw Error(ErrorCode::io, "the file may no longer be written");
  device_.write_many(writes);
}

// The disk serves many writes in little more time than one. Only the victim stays busy.
void BufferPool::write_out(Lock& lock, Frame victim) {
  constexpr std::size_t most_together = 32;
  std::array<Frame, most_together> batch = {victim};
  const std::size_t wanted = std::max(frames() / 32, std::min<std::size_t>(frames() / 4, 4));
  std::span followers = std::span(batch).subspan(1, std::min(wanted, most_together - 1));
  followers = followers.first(clock_ != nullptr ? clock_->next_victims(followers) : 0);
  std::size_t count = 1;
  for (const Frame frame : followers) {
    if (content_[frame] == Content::dirty && claim(frame)) batch[count++] = frame;
  }
  std::array<WriteRequest, most_together> writes;
  for (std::size_t i = 0; i < count; ++i) writes[i] = {offset(page_in_[batch[i]]), span(batch[i])};
  const auto finish = [&](bool still_dirty) {
    for (std::size_t i = still_dirty ? 0 : 1; i < count; ++i) {
      BELGA_ASSERT(table_.get(page_in_[batch[i]]).busy && content_[batch[i]] == Content::dirty);
      set_dirty(batch[i], still_dirty);
      table_.set({page_in_[batch[i]], batch[i], false});
    }
    transfer_done_.notify_all();
  };
  try {
    const Unlocked unlocked(lock);
    for (std::size_t i = 0; i < count && options_.codec != nullptr; ++i) {
      options_.codec->seal(page_in_[batch[i]], span(batch[i]));
    }
    write_many(std::span(writes).first(count));
  } catch (...) {
    finish(true);
    throw;
  }
  finish(false);
}

// Unpinning takes no lock and so wakes nobody: this rare wait polls.
void BufferPool::wait_for_unpin(Lock& lock) const {
  if (clock_ == nullptr) {
    throw Error(ErrorCode::limit_exceeded,
                "all " + std::to_string(frames()) + " frames of the pool are pinned");
  }
  const Unlocked unlocked(lock);
  const Uncancellable uncancellable;
  std::this_thread::sleep_for(std::chrono::microseconds(20));
}

Frame BufferPool::begin_transfer(PageId page) {
  const Frame frame = free_.back();
  BELGA_ASSERT(table_.get(page).page == no_page && page_in_[frame] == no_page);
  free_.pop_back();
  page_in_[frame] = page;
  table_.set({page, frame, true});
  return frame;
}

void BufferPool::end_transfer(Frame frame, Priority priority) {
  BELGA_ASSERT(table_.get(page_in_[frame]) == Entry{page_in_[frame], frame, true});
  replacer_->add(frame, priority);
  table_.set({page_in_[frame], frame, false});
  transfer_done_.notify_all();
}

void BufferPool::release(Frame frame) {
  BELGA_ASSERT(table_.get(page_in_[frame]).frame == frame);
  BELGA_ASSERT(content_[frame] != Content::being_written);
  table_.erase(page_in_[frame]);
  page_in_[frame] = no_page;
  set_dirty(frame, false);
  free_.push_back(frame);
  transfer_done_.notify_all();
}

void BufferPool::set_dirty(Frame frame, bool dirty) {
  const std::size_t others = dirty_pages() - (content_[frame] != Content::clean ? 1 : 0);
  dirty_frames_.store(others + (dirty ? 1 : 0), std::memory_order_relaxed);
  BELGA_ASSERT(dirty_pages() + withheld_frames_ + options_.clean_frames <= frames());
  content_[frame].store(dirty ? Content::dirty : Content::clean, std::memory_order_relaxed);
}

}  // namespace belga::storage
