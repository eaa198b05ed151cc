#pragma once

#include <algorithm>
#include <future>

#include "storage/buffer_pool.hpp"
#include "storage/uncancellable.hpp"

namespace belga::storage {

// Writes a stream of finished pages in large runs, where eviction would write them one by one.
// Runs that are long enough to be worth a thread are written while the next is being made.
class WriteBehind {
 public:
  explicit WriteBehind(BufferPool& pool)
      : pool_(pool), run_pages_(std::clamp<std::size_t>(pool.frames() / 8, 1, longest_run_pages)) {}
  ~WriteBehind() {
    const Uncancellable uncancellable;
    if (writing_.valid()) writing_.wait();
  }
  WriteBehind(const WriteBehind&) = delete;
  WriteBehind& operator=(const WriteBehind&) = delete;

  // The page must not change, or be discarded, until wait() or the end of this object.
  void add(PageId page) {
    run_.push_back(page);
    if (run_.size() < run_pages_) return;
    wait();
    auto write = [this, run = std::exchange(run_, {})]() mutable { pool_.write_back(run); };
    if (run_pages_ < longest_run_pages / 4 || !pool_.allows_threads()) return write();
    writing_ = std::async(std::launch::async | std::launch::deferred, std::move(write));
  }

  void wait() {
    const Uncancellable uncancellable;
    if (writing_.valid()) writing_.get();
  }

 private:
  static constexpr std::size_t longest_run_pages = 1024;

  BufferPool& pool_;
  std::size_t run_pages_;
  std::vector<PageId> run_;
  std::future<void> writing_;
};

}  // namespace belga::storage
