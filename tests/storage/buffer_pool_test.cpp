#include "storage/buffer_pool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <list>
#include <map>
#include <random>
#include <thread>

#include "storage/memory_device.hpp"
#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::storage {
namespace {

// LRU with write-back, straight from its definition.
struct NaiveLru {
  std::size_t frames;
  std::list<std::pair<PageId, bool>> pages = {};
  IoCounts counts = {};

  void use(PageId page, bool dirties, bool reads) {
    auto at = std::find_if(pages.begin(), pages.end(), [&](auto& p) { return p.first == page; });
    if (at != pages.end()) {
      dirties |= at->second;
      pages.erase(at);
    } else {
      counts.reads += reads;
      if (pages.size() == frames) {
        counts.writes += pages.back().second;
        pages.pop_back();
      }
    }
    pages.emplace_front(page, dirties);
  }
  void drop(PageId page) {
    pages.remove_if([&](auto& p) { return p.first == page; });
  }
};

TEST(BufferPool, AgreesWithNaiveLru) {
  std::mt19937_64 random(test::seed());
  for (const std::size_t frames : {3, 4, 7, 64}) {
    ScratchDisk disk(512, frames);
    NaiveLru naive{frames};
    std::map<PageId, std::uint64_t> contents;
    for (int step = 0; step < 20000; ++step) {
      const unsigned choice = random() % 10;
      if (contents.empty() || (choice == 0 && contents.size() < 3 * frames)) {
        const NewPage page = disk.pages().allocate();
        ASSERT_TRUE(contents.emplace(page.id, 0).second);
        naive.use(page.id, true, false);
        continue;
      }
      auto& [page, value] = *std::next(contents.begin(), random() % contents.size());
      if (choice == 1 && random() % 2 == 0) {
        disk.pages().free(page);
        naive.drop(page);
        contents.erase(PageId(page));
      } else if (choice < 5) {
        save<std::uint64_t>(disk.pages().write(page).mutable_data(), value = random());
        naive.use(page, true, true);
      } else {
        ASSERT_EQ(load<std::uint64_t>(disk.pages().read(page).data()), value);
        naive.use(page, false, true);
      }
      ASSERT_EQ(disk.counts().reads, naive.counts.reads);
      ASSERT_EQ(disk.counts().writes, naive.counts.writes);
    }
    EXPECT_LE(disk.pages().high_water_pages(), 3 * frames);
  }
}

TEST(BufferPool, KeepsPinnedPagesAndSaysWhenAllArePinned) {
  ScratchDisk disk(512, 3);
  const NewPage oldest = disk.pages().allocate();
  save<int>(oldest.pin.mutable_data(), 7);
  for (int i = 0; i < 10; ++i) disk.pages().allocate();
  EXPECT_EQ(load<int>(oldest.pin.data()), 7);
  const Pin second = disk.pages().read(PageId{1});
  const Pin third = disk.pages().read(PageId{2});
  EXPECT_THAT([&] { disk.pages().read(PageId{3}); },
              test::fails_with(ErrorCode::limit_exceeded, "pinned"));
}

TEST(BufferPool, RefusesFewerThanThreeFrames) {
  EXPECT_THAT([] { ScratchDisk(512, 2); },
              test::fails_with(ErrorCode::invalid_argument, "at least 3"));
}

TEST(BlockManager, RefusesAPageThatIsNotLive) {
  ScratchDisk disk(512, 3);
  const PageId page = disk.pages().allocate().id;
  disk.pages().free(page);
  EXPECT_THAT([&] { disk.pages().free(page); }, test::fails_with(ErrorCode::invalid_argument));
  EXPECT_THAT([&] { disk.pages().read(page); }, test::fails_with(ErrorCode::invalid_argument));
}

struct ClockPool {
  explicit ClockPool(std::size_t frames, std::uint32_t pages)
      : pool(counter, {512, frames, Replacement::clock, nullptr, 2, 8}) {
    for (std::uint32_t page = 0; page < pages; ++page) {
      save<std::uint32_t>(pool.create(PageId{page}).mutable_data(), page);
    }
  }
  std::uint64_t reads_for(std::uint32_t first, std::uint32_t end, Priority priority) {
    const std::uint64_t before = tally.counts().reads;
    for (std::uint32_t page = first; page < end; ++page) pool.read(PageId{page}, priority);
    return tally.counts().reads - before;
  }

  MemoryDevice device;
  IoTally tally;
  CountingDevice counter{device, 512, tally};
  BufferPool pool;
};

TEST(ClockPool, PassingPagesDoNotDisplaceOthers) {
  ClockPool clock(64, 1000);
  clock.pool.clear();
  clock.reads_for(0, 40, Priority::normal);
  EXPECT_EQ(clock.reads_for(40, 1000, Priority::passing), 960);
  EXPECT_EQ(clock.reads_for(0, 40, Priority::normal), 0);
}

TEST(ClockPool, UpperPagesStayOnlyWithinTheirQuota) {
  for (const std::size_t quota : {0, 40}) {
    ClockPool clock(64, 1000);
    clock.pool.clear();
    clock.pool.set_upper_quota(quota);
    clock.reads_for(0, 40, Priority::upper);
    clock.reads_for(40, 1000, Priority::normal);
    EXPECT_EQ(clock.reads_for(0, 40, Priority::upper), 40 - quota);
  }
}

TEST(ClockPool, ThreadsSeeTheRightPagesThroughATinyPool) {
  ClockPool clock(6, 50);
  std::atomic<int> wrong{0};
  std::vector<std::jthread> readers;
  for (unsigned thread = 0; thread < 8; ++thread) {
    readers.emplace_back([&, random = std::mt19937_64(test::seed() + thread)]() mutable {
      for (int step = 0; step < 5000; ++step) {
        const PageId page{static_cast<std::uint32_t>(random() % 50)};
        if (step % 16 == 0) clock.pool.prefetch({&page, 1}, Priority::passing);
        wrong += load<std::uint32_t>(clock.pool.read(page).data()) != number(page);
      }
    });
  }
  clock.pool.flush();
  readers.clear();
  EXPECT_EQ(wrong, 0);
}

// Runs something in the middle of the first write.
class InterruptedDevice final : public Device {
 public:
  void read(std::uint64_t offset, std::span<std::byte> into) override { inner_.read(offset, into); }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    ++writes;
    const std::vector before(from.begin(), from.end());
    if (const auto work = std::exchange(meanwhile, nullptr)) std::jthread{work};
    EXPECT_TRUE(std::equal(from.begin(), from.end(), before.begin()));
    inner_.write(offset, from);
  }
  void sync() override {}
  std::uint64_t size() override { return inner_.size(); }
  void resize(std::uint64_t bytes) override { inner_.resize(bytes); }

  std::function<void()> meanwhile;
  int writes = 0;

 private:
  MemoryDevice inner_;
};

TEST(ClockPool, AThreadCanReadButNotEvictAPageThatIsBeingWritten) {
  InterruptedDevice device;
  BufferPool pool(device, {512, 6, Replacement::clock, nullptr, 2, 8});
  save<int>(pool.create(PageId{0}).mutable_data(), 1);
  device.meanwhile = [&] {
    save<int>(pool.read(PageId{0}).mutable_data(), 2);  // As a lookup raises a record's heat.
    for (std::uint32_t page = 1; page < 50; ++page) pool.read(PageId{page});
  };
  pool.flush();
  EXPECT_EQ(device.writes, 1);
}

}  // namespace
}  // namespace belga::storage
