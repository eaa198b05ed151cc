// The committed versions of the tree, and who may still be reading each.
//
// A commit never changes a page that a reader can reach: it writes copies and publishes a new
// root. The pages that it replaced wait here until nobody can reach them.
//
// Invariants:
//  1. A replaced page is kept until every reader that began before the commit has finished.
//  2. It is also kept while a snapshot exists whose generation lies in [born, replaced).
#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "store/file/slot_map.hpp"

namespace belga::store {

struct Replaced {
  Extent pages;
  Generation born;
};

struct Version {
  PageId root = no_page;
  Generation generation = 0;
};

class Versions {
 public:
  // Keeps the newest version readable for the length of one short operation.
  class Reading {
   public:
    explicit Reading(const Versions& versions)
        : count_(versions.readers_[storage::thread_stripe() % stripes]
                     .in_phase[versions.epoch_.load(std::memory_order_relaxed) % 2]) {
      ++count_;
      root_ = versions.root_.load();
    }
    ~Reading() { count_.fetch_sub(1, std::memory_order_release); }
    Reading(const Reading&) = delete;
    Reading& operator=(const Reading&) = delete;

    PageId root() const { return root_; }

   private:
    std::atomic<std::uint32_t>& count_;
    PageId root_;
  };

  // Moves whenever records change; odd while they are changing.
  std::uint64_t changes() const { return changes_.load(); }
  void count_change() { changes_ += 2; }

  Version hold_snapshot();
  void drop_snapshot(Generation generation);

  // These are the writer's.
  bool waits_for_readers();
  void publish(Version version, bool records_changed, std::span<const Replaced> replaced);
  void reclaim(const std::function<void(Extent)>& release);

 private:
  static constexpr unsigned stripes = 16;
  struct alignas(storage::cache_line_bytes) Readers {
    std::array<std::atomic<std::uint32_t>, 2> in_phase = {};
  };
  struct Waiting {
    Replaced replaced;
    Generation replaced_in;
    std::uint64_t epoch;
  };

  void try_next_epoch();
  bool keep_for_snapshot(const Waiting& waiting);

  mutable std::array<Readers, stripes> readers_;
  std::atomic<PageId> root_{no_page};
  std::atomic<std::uint64_t> epoch_{0};
  std::atomic<std::uint64_t> changes_{0};

  alignas(storage::cache_line_bytes) std::mutex mutex_;
  Generation generation_ = 0;
  struct Held {
    std::size_t users = 0;
    std::vector<Waiting> pages;
  };
  std::map<Generation, Held> snapshots_;
  std::deque<Waiting> waiting_;
};

}  // namespace belga::store
