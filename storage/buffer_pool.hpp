// The one buffer pool, for the laboratory and the store.
//
// A frame is free, busy (a transfer is under way), or filled; a filled frame is clean or dirty.
//
// Invariants:
//  1. A page is in at most one frame, and the table names exactly the busy and filled frames.
//  2. A pinned frame stays filled. A thread pins by raising its count and then reading the table
//     again; an evictor marks the entry busy and then reads the counts. One sees the other.
//  3. A dirty page leaves only by a successful write or by discard.
//  4. The lock is never held during a transfer.
//  5. At least `clean_frames` frames are not dirty, so reads go on when writes fail.
//  6. What is written cannot change meanwhile, and a page has one write under way at most. An
//     eviction writes busy frames: its own, and the dirty ones among those that would follow.
//     A write-back writes a copy, and until it ends the page may be read but neither evicted,
//     changed nor discarded.
//  7. Only prefetch allocates, and before it changes anything.
//  8. A glance pins every frame. The first eviction waits for those under way, and allows no more.
//
// Any thread may read. The other calls that take a page, and flush, are for one thread at a time.
#pragma once

#include <array>
#include <condition_variable>
#include <memory>
#include <mutex>

#include "storage/aligned_buffer.hpp"
#include "storage/device.hpp"
#include "storage/frame_index.hpp"
#include "storage/pin.hpp"
#include "storage/replacer.hpp"
#include "storage/staging.hpp"
#include "storage/thread_stripe.hpp"

namespace belga::storage {

// Guards pages on their way to and from the device.
class PageCodec {
 public:
  virtual ~PageCodec() = default;
  virtual void seal(PageId page, std::span<std::byte> bytes) const = 0;
  // Copies a page that other threads may be using.
  virtual void copy(std::span<const std::byte> from, std::byte* to) const = 0;
  // Throws if the page is damaged.
  virtual void verify(PageId page, std::span<const std::byte> bytes) const = 0;
};

enum class Replacement {
  lru,    // Exact, for one thread.
  clock,  // Approximate, with priorities; a hit takes no lock.
};

struct PoolOptions {
  std::size_t page_bytes;
  std::size_t frames;
  Replacement replacement = Replacement::lru;
  const PageCodec* codec = nullptr;
  std::size_t clean_frames = 0;
  std::size_t flush_run_pages = 1;  // Flush has up to this many pages under way together.
  bool wipe_in_children = false;    // Spares a fork the frames, where no child may use them.
};

class BufferPool {
 public:
  static constexpr std::size_t min_frames = 3;
  // So many are left for other pages, however many are asked to be resident.
  static constexpr std::size_t least_passing_frames = 6;
  // An upper bound on the bookkeeping beside each frame, for those who divide a budget.
  static constexpr std::size_t frame_overhead_bytes = 72;

  BufferPool(Device& device, const PoolOptions& options);

  std::size_t page_bytes() const { return options_.page_bytes; }
  std::size_t frames() const { return options_.frames; }

  Pin read(PageId page, Priority priority = Priority::normal) {
    if (Pin pin = try_read(page, priority)) return pin;
    return fetch(page, priority);
  }
  // An empty pin unless the page is at hand without waiting. Always empty under exact LRU.
  Pin try_read(PageId page, Priority priority = Priority::normal);
  Pin write(PageId page, Priority priority = Priority::normal);
  // A dirty page of unspecified bytes, without a read.
  Pin create(PageId page, Priority priority = Priority::normal);
  // Forgets an unpinned page without writing it.
  void discard(PageId page);
  // Reads the absent ones together, as far as frames are at hand. Failures wait for `read`.
  void prefetch(std::span<const PageId> pages, Priority priority);

  // Reads pages without pinning each, in a pool that has never had to evict. Its thread must not
  // call the pool otherwise, or wait for anything that may.
  class Glance {
   public:
    explicit Glance(BufferPool& pool)
        : pool_(pool), count_(pool.glances_[thread_stripe() % pin_stripes].count) {
      ++count_;
      is_allowed_ = pool.allows_glances_.load();
    }
    ~Glance() { count_.fetch_sub(1, std::memory_order_release); }
    Glance(const Glance&) = delete;
    Glance& operator=(const Glance&) = delete;

    explicit operator bool() const { return is_allowed_; }
    // Null unless the page is at hand.
    const std::byte* read(PageId page) const {
      const Entry entry = pool_.table_.get(page);
      if (entry.page == no_page || entry.busy) return nullptr;
      pool_.clock_->touch(entry.frame);
      return pool_.bytes(entry.frame);
    }

   private:
    BufferPool& pool_;
    std::atomic<std::uint32_t>& count_;
    bool is_allowed_;
  };
  bool allows_glances() const { return allows_glances_.load(std::memory_order_relaxed); }

  // Where the page is at this moment, or null. Unpinned, so good only as a hint.
  const std::byte* peek(PageId page) {
    const Entry entry = table_.get(page);
    return entry.page == no_page ? nullptr : bytes(entry.frame);
  }
  // Starts bringing a cached page into the processor's cache.
  void warm(PageId page);
  static constexpr std::size_t head_bytes = 512;  // What a search reads first.
  [[gnu::always_inline]] static void warm(const std::byte* memory, std::size_t bytes) {
    for (std::size_t at = 0; at < bytes; at += cache_line_bytes) __builtin_prefetch(memory + at);
  }
  // Takes no lock, so it is sure only of a pinned page, and only for the thread that writes.
  bool is_dirty(PageId page) {
    const Entry entry = table_.get(page);
    return entry.page != no_page && content_[entry.frame] == Content::dirty;
  }
  std::size_t filled_frames();
  // How many pages can be read ahead, and still be there when they are wanted.
  std::size_t room_to_read_ahead();
  std::size_t dirty_pages() const { return dirty_frames_.load(std::memory_order_relaxed); }

  // Sorts the pages, and writes back the dirty ones. Any thread may, if none is being changed.
  void write_back(std::span<PageId> pages);
  // Writes back dirty pages, from where it last stopped.
  void flush(std::size_t most_pages = SIZE_MAX);
  void forget_clean();  // Evicts every page that is neither dirty nor pinned.
  void clear();         // Both.

  // From now on every write fails, for a device that is no longer ours.
  void stop_writing() { may_write_ = false; }
  // For a sandbox that forbids them: those who write from this pool start no thread.
  void forbid_threads() { allows_threads_ = false; }
  bool allows_threads() const { return allows_threads_; }
  void set_upper_quota(std::size_t frames);
  // Makes a page one of the first to go, unless it is resident.
  void demote(PageId page) noexcept;
  bool is_resident(PageId page);
  // Has this many frames given back to the system, to pay for memory used elsewhere. It stops
  // short at half of them, or where the others could no longer serve.
  void withhold(std::size_t frames);
  std::size_t usable_frames() const { return frames() - withheld_frames_; }
  // Tells of every request under exact LRU, for replaying the page sequence under another policy.
  enum class Request { read, write, create, discard };
  void observe(std::function<void(PageId, Request)> observer) { observer_ = std::move(observer); }

  // How many pages the calling thread has read into any pool. Unlike the I/O counter, it tells what
  // one piece of work has cost while other threads are reading.
  static std::uint64_t reads_by_this_thread() { return thread_reads(); }

 private:
  using Lock = std::unique_lock<std::mutex>;
  using Entry = FrameTable::Entry;
  enum class Evict { any, clean, dirty };
  enum class Content : std::uint8_t { clean, dirty, being_written };
  static constexpr unsigned pin_stripes = 8;

  static std::uint64_t& thread_reads() {
    thread_local std::uint64_t reads = 0;
    return reads;
  }

  std::byte* bytes(Frame frame) const { return memory_.data() + frame * options_.page_bytes; }
  std::span<std::byte> span(Frame frame) const { return {bytes(frame), options_.page_bytes}; }
  std::uint64_t offset(PageId page) const { return std::uint64_t{number(page)} * page_bytes(); }
  Pin pin(Frame frame);
  bool pinned(Frame frame) const;

  Pin fetch(PageId page, Priority priority);
  Pin fetch(Lock& lock, PageId page, Priority priority);
  Entry settled_entry(Lock& lock, PageId page);
  Entry idle_entry(Lock& lock, PageId page);
  bool is_dirty(Entry entry) const {
    return entry.page != no_page && content_[entry.frame] != Content::clean;
  }
  void make_room(Lock& lock);
  void make_room_to_dirty(Lock& lock);
  bool claim(Frame frame);
  bool evict(Lock& lock, Evict kind);
  void wait_for_transfer(Lock& lock);
  void wait_for_unpin(Lock& lock) const;
  Frame begin_transfer(PageId page);
  void end_transfer(Frame frame, Priority priority);
  void release(Frame frame);
  void set_dirty(Frame frame, bool dirty);
  void write_many(std::span<const WriteRequest> writes);
  void write_out(Lock& lock, Frame victim);
  void end_glances();
  void withhold_free_frames(std::size_t count);
  bool stage(Lock& lock, PageId page);
  void write_staged(Lock& lock);

  Device& device_;
  PoolOptions options_;
  AlignedBuffer memory_;
  Staging staging_;  // It needs the staging mutex.
  FrameIndex table_;
  std::size_t pin_stride_;
  std::vector<Pin::Count> pins_;
  std::unique_ptr<Replacer> replacer_;
  ClockReplacer* clock_ = nullptr;
  std::function<void(PageId, Request)> observer_;
  std::atomic<bool> may_write_ = true;
  bool allows_threads_ = true;
  std::atomic<bool> allows_glances_;
  struct alignas(cache_line_bytes) Glances {
    std::atomic<std::uint32_t> count{0};
  };
  std::array<Glances, pin_stripes> glances_;

  alignas(cache_line_bytes) std::mutex mutex_;
  std::mutex staging_mutex_;  // Taken before mutex_.
  std::condition_variable transfer_done_;
  std::vector<PageId> page_in_;
  std::vector<std::atomic<Content>> content_;
  std::vector<Frame> free_;
  std::atomic<std::size_t> dirty_frames_ = 0;
  std::size_t flush_hand_ = 0;
  std::vector<Frame> withheld_;
  std::atomic<std::size_t> withheld_frames_ = 0;
};

inline Pin BufferPool::pin(Frame frame) {
  Pin::Count& count = pins_[thread_stripe() % pin_stripes * pin_stride_ + frame];
  ++count;
  return {bytes(frame), &count};
}

inline Pin BufferPool::try_read(PageId page, Priority priority) {
  if (clock_ == nullptr) return {};
  Entry entry;
  const FrameIndex::Cell& cell = table_.find(page, entry);
  if (entry.page == no_page || entry.busy) return {};
  warm(bytes(entry.frame), head_bytes);
  Pin held = pin(entry.frame);
  if (cell.load() != entry) return {};
  if (priority != Priority::passing) clock_->touch(entry.frame);
  return held;
}

}  // namespace belga::storage
