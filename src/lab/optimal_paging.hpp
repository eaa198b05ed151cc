#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "belga/lab.hpp"
#include "storage/buffer_pool.hpp"
#include "storage/counting_device.hpp"

namespace belga::lab {

// The transfers of Belady's offline paging on the page requests that an LRU pool sees.
//
// Keeping a page from one request to its next takes a frame for that span of time. Granting spans
// in the order in which they end, each to the frame that fell idle last, saves the most reads, and
// needs no look at the future. The writes are those that the same choices cause.
class OptimalPaging {
 public:
  explicit OptimalPaging(Tree& tree);  // Just built, so that its pool is empty. It must stay alive.
  explicit OptimalPaging(storage::BufferPool& pool);
  ~OptimalPaging();
  OptimalPaging(const OptimalPaging&) = delete;
  OptimalPaging& operator=(const OptimalPaging&) = delete;

  // Ends a warm-up. A page that is dirty by now is not charged for, unless it is kept and reused.
  void start_counting();
  storage::IoCounts counts() const;  // With the last write-back.

 private:
  using Time = std::uint64_t;

  struct Page {
    Time requested : 63 = 0;  // 0 is never.
    Time dirty : 1 = 0;
  };

  void on(storage::PageId id, storage::BufferPool::Request request);
  bool keep_since(Time requested);
  bool owes_write(const Page& page) const { return page.dirty && page.requested > warm_until_; }

  storage::BufferPool& pool_;
  std::vector<Page> pages_;
  std::multiset<Time> busy_until_;  // For each frame that has been used, the end of its last span.
  Time now_ = 0;
  Time warm_until_ = 0;
  storage::IoCounts counts_;
};

}  // namespace belga::lab
