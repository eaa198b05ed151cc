#include "lab/optimal_paging.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "storage/scratch_disk.hpp"
#include "support/seed.hpp"

namespace belga::lab {
namespace {

using storage::PageId;

// Belady's rule as it is stated: evict the page whose next request is furthest away.
std::uint64_t naive_belady_reads(const std::vector<PageId>& requests, std::size_t frames) {
  std::vector<PageId> held;
  std::uint64_t reads = 0;
  for (auto now = requests.begin(); now != requests.end(); ++now) {
    if (std::count(held.begin(), held.end(), *now) > 0) continue;
    ++reads;
    if (held.size() == frames) {
      held.erase(std::max_element(held.begin(), held.end(), [&](PageId a, PageId b) {
        return std::find(now, requests.end(), a) < std::find(now, requests.end(), b);
      }));
    }
    held.push_back(*now);
  }
  return reads;
}

TEST(OptimalPaging, ReadsAreThoseOfBeladysRule) {
  std::mt19937_64 random(test::seed());
  for (int trial = 0; trial < 200; ++trial) {
    const std::size_t frames = 3 + random() % 8;
    const std::size_t pages = 1 + random() % 24;
    storage::ScratchDisk disk(512, frames);
    const OptimalPaging optimal(disk.pool());
    std::vector<PageId> requests(200);
    for (PageId& page : requests) {
      page = static_cast<PageId>(random() % (1 + random() % pages));
      random() % 3 == 0 ? disk.pool().write(page) : disk.pool().read(page);
    }
    ASSERT_EQ(optimal.counts().reads, naive_belady_reads(requests, frames));
    ASSERT_LE(optimal.counts().reads, disk.counts().reads);
  }
}

TEST(OptimalPaging, WritesEachDirtyStayOnceAndNothingThatIsDiscarded) {
  storage::ScratchDisk disk(512, 3);
  const OptimalPaging optimal(disk.pool());
  for (const int page : {0, 1, 2, 3, 1, 2, 3, 0}) disk.pool().write(static_cast<PageId>(page));
  disk.pool().create(PageId{4});
  disk.pool().create(PageId{5});
  disk.pool().discard(PageId{5});
  EXPECT_EQ(optimal.counts().reads, 5);   // Page 0 twice.
  EXPECT_EQ(optimal.counts().writes, 6);  // Those, and page 4.
}

TEST(OptimalPaging, AWarmUpIsNotCounted) {
  storage::ScratchDisk disk(512, 3);
  OptimalPaging optimal(disk.pool());
  for (const int page : {0, 1, 2, 3}) disk.pool().write(static_cast<PageId>(page));
  optimal.start_counting();
  for (const int page : {2, 9}) disk.pool().read(static_cast<PageId>(page));
  EXPECT_EQ(optimal.counts().reads, 1);
  EXPECT_EQ(optimal.counts().writes, 1);  // Page 2, which stayed dirty.
}

TEST(OptimalPaging, EqualsLruWhenTheTreeFitsAndBeatsItOnALoop) {
  for (const std::size_t frames : {100, 4096}) {
    Tree tree("belga", {.keys = 255, .frames = frames, .device = Device::memory});
    const OptimalPaging optimal(tree);
    for (Key i = 0; i < 2000; ++i) tree.search(1 + i % 255);
    tree.flush();
    const std::uint64_t lru = tree.counters().reads + tree.counters().writes;
    const std::uint64_t best = optimal.counts().reads + optimal.counts().writes;
    EXPECT_TRUE(frames == 4096 ? best == lru : 2 * best < lru) << best << " against " << lru;
  }
}

}  // namespace
}  // namespace belga::lab
