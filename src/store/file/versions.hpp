// The committed versions of the tree, and who may still be reading each.
//
// No draft changes a page that a reader can reach: it writes copies, and publishes a new root. A
// page that it replaced is kept exactly while a version from its birth on is held.
//
// Invariants:
//  1. The holds are listed by generation. A kept page is with the newest hold that can reach it.
//  2. A short reader names its generation in a slot, and then checks that it is still the newest;
//     a commit moves the generation on, and then reads the slots. One sees the other.
//  3. The newest tree has nothing of a commit after an unsettled bookmark.
//  4. Nothing here allocates.
#pragma once

#include <mutex>
#include <optional>

#include "store/file/retired.hpp"
#include "store/file/state.hpp"

namespace belga::store {

// Whether a draft makes a new state of the store, or only holds the same records in another way.
enum class Records { unchanged, changed };

class Versions {
 public:
  // Keeps one state readable, from hold() until drop().
  class Hold {
   public:
    Hold() noexcept : older_(nullptr), newer_(nullptr) {}
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;

    const State& state() const { return state_; }

   private:
    friend class Versions;
    State state_;
    Backlog backlog_;
    RetiredHeap kept_;
    Hold* older_;
    Hold* newer_;
  };

  // The same for the length of one call, and as a rule without a lock.
  class Reading {
   public:
    explicit Reading(Versions& versions) noexcept;
    ~Reading() {
      hold_ ? versions_.drop(*hold_) : slot_->store(free_slot, std::memory_order_release);
    }

    State& state() { return state_; }
    const State& state() const { return state_; }

   private:
    Versions& versions_;
    std::atomic<Generation>* slot_;
    State state_;
    std::optional<Hold> hold_;
  };

  // A snapshot. At first it is only a sequence number, with which the newest version is read. Just
  // before the tree moves past that number it is settled, and holds the version of that moment. So
  // it keeps no write buffer alive, unless the tree got ahead of the buffers or they were replaced.
  class Bookmark {
   public:
    // Turns the newest state, which must have been taken first, into this one's.
    void rewind(State& newest) const {
      if (is_settled_.load(std::memory_order_acquire)) newest = hold_.state();
      newest.sequence = sequence_;
    }
    bool is_settled() const { return is_settled_; }

   private:
    friend class Versions;
    Sequence sequence_ = 0;
    std::atomic<bool> is_settled_ = false;
    Hold hold_;
    Bookmark* older_ = nullptr;
    Bookmark* newer_ = nullptr;
  };

  // The counter becomes the number of the last commit that readers see. It is never zero.
  explicit Versions(std::atomic<Sequence>& visible) : visible_(visible) { visible_ = 1; }

  const std::atomic<Sequence>& visible() const { return visible_; }
  // The buffers now have the commits up to this one, for readers to see.
  void show(Sequence sequence) noexcept { visible_.store(sequence, std::memory_order_release); }

  void hold(Hold& newest) noexcept;
  void drop(Hold& held) noexcept;
  void mark(Bookmark& newest) noexcept;
  void drop(Bookmark& marked) noexcept;
  // Whether a short reader is in a version from `first` up to `end`.
  bool is_being_read(Generation first, Generation end) const noexcept;

  // The rest is for the holder of the data file's lock.
  void start_at(const Version& version) noexcept;
  void start_with(Backlog backlog) noexcept;
  const Backlog& backlog() const { return backlog_; }
  // Settles the bookmarks up to this number. Returns that of the next, or else the visible one.
  Sequence settle_bookmarks(Sequence last) noexcept;
  // Its generation is later by an odd number. With changed records it is one more commit, and
  // nobody may be showing another. Returns the pages that nobody can reach any more.
  RetiredList publish(const Version& version, std::optional<Backlog> backlog, Records records,
                      RetiredList replaced) noexcept;
  RetiredList collect() noexcept;
  // For closing. It counts as a commit, which sends every cursor to its slow path.
  void forget_pages() noexcept;
  // The newest generation that a snapshot holds, or that a lookup which a commit overtook does.
  std::optional<Generation> newest_held() noexcept;
  // The oldest one likewise, or else the present one.
  Generation oldest_held() noexcept;
  bool waits_for_readers() const { return slots_held_ != 0; }

 private:
  static constexpr unsigned slot_count = 64;
  static constexpr Generation free_slot = UINT64_MAX;

  struct alignas(storage::cache_line_bytes) Slot {
    std::atomic<Generation> generation{free_slot};
  };

  struct Published {
    std::atomic<Link> root;
    std::atomic<std::uint32_t> catalog_epoch;
    std::atomic<Catalogued> catalogued;
    std::atomic<const WriteBuffer*> frozen;
    std::atomic<const WriteBuffer*> active;
    std::atomic<Sequence> applied;
  };

  State state_of(Generation generation) const {
    const Published& each = published_[generation % 2];
    return {{each.root, each.catalog_epoch, each.catalogued, generation},
            visible_,
            {each.frozen, each.active, nullptr},
            each.applied};
  }

  std::atomic<Generation>* claim_slot(Generation generation) noexcept;
  void store_version(const Version& version) noexcept;
  void append(Hold& newest, Generation generation, const Backlog& backlog) noexcept;
  void unlink(Hold& held) noexcept;
  void unlink(Bookmark& marked) noexcept;
  void settle_up_to(Sequence last) noexcept;
  void drop_finished_readers() noexcept;

  std::array<Slot, slot_count> slots_;
  std::atomic<std::uint64_t> slots_used_{0};  // A bit for each that a reader has ever taken.
  std::atomic<Generation> generation_{0};
  std::array<Published, 2> published_;  // By the generation's parity.
  std::atomic<Sequence>& visible_;

  alignas(storage::cache_line_bytes) std::mutex mutex_;
  Backlog backlog_;
  Hold* newest_ = nullptr;
  Bookmark* oldest_unsettled_ = nullptr;
  Bookmark* newest_unsettled_ = nullptr;
  RetiredList unreachable_;
  // For short readers that a commit has overtaken, and a bit for each that is in the list.
  std::array<Hold, slot_count> slot_holds_;
  std::uint64_t slots_held_ = 0;
};

inline std::atomic<Generation>* Versions::claim_slot(Generation generation) noexcept {
  const unsigned first = storage::thread_stripe();
  for (unsigned tried = 0; tried < slot_count; ++tried) {
    const unsigned index = (first + tried) % slot_count;
    const std::uint64_t bit = std::uint64_t{1} << index;
    if ((slots_used_.load() & bit) == 0) slots_used_ |= bit;
    Generation expected = free_slot;
    std::atomic<Generation>& slot = slots_[index].generation;
    if (slot.compare_exchange_strong(expected, generation)) return &slot;
  }
  return nullptr;
}

inline Versions::Reading::Reading(Versions& versions) noexcept : versions_(versions) {
  Generation generation = versions.generation_.load();
  slot_ = versions.claim_slot(generation);
  if (slot_ == nullptr) {
    versions.hold(hold_.emplace());
    state_ = hold_->state_;
    return;
  }
  for (;; slot_->store(generation)) {
    state_ = versions.state_of(generation);
    generation = versions.generation_.load();
    if (generation == state_.version.generation) return;
  }
}

}  // namespace belga::store
