// The committed versions of the tree, and who may still be reading each.
//
// A commit never changes a page that a reader can reach: it writes copies and publishes a new
// root, or has made sure that nobody is reading. A page that it replaced is kept exactly while a
// version from its birth on is held.
//
// Invariants:
//  1. The holds are listed by generation. A kept page is with the newest hold that can reach it.
//  2. A short reader names its generation in a slot, and then checks that it is still the newest;
//     a commit moves the generation on, and then reads the slots. One sees the other.
//  3. So it is with `is_editing_` and the slots. A reader that finds it set waits for the mutex.
//  4. Nothing here allocates.
#pragma once

#include <mutex>

#include "store/file/header.hpp"
#include "store/file/retired.hpp"

namespace belga::store {

// Whether a cursor may go on with the copy of a leaf that it made before a commit.
enum class Records { unchanged, changed };

class Versions {
 public:
  // Keeps one version readable, from hold() until drop().
  class Hold {
   public:
    Hold() = default;
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    const Version& version() const { return version_; }

   private:
    friend class Versions;
    Version version_;
    RetiredHeap kept_;
    Hold* older_ = nullptr;
    Hold* newer_ = nullptr;
  };

  // The same for the length of one call, and as a rule without a lock.
  class Reading {
   public:
    explicit Reading(Versions& versions) noexcept;
    ~Reading() {
      slot_ != nullptr ? slot_->store(free_slot, std::memory_order_release) : versions_.drop(hold_);
    }
    const Version& version() const { return hold_.version_; }
    Link root() const { return version().root; }

   private:
    Versions& versions_;
    std::atomic<Generation>* slot_;
    Hold hold_;
  };

  // Keeps readers out, so that pages which were born in generation `born` or later can be changed
  // in place. It fails if anybody is reading, or holds a version that may have them.
  class Editing {
   public:
    Editing(Versions& versions, Generation born) noexcept;
    ~Editing() { versions_.is_editing_.store(false, std::memory_order_release); }
    Editing(const Editing&) = delete;
    Editing& operator=(const Editing&) = delete;

    explicit operator bool() const { return is_alone_; }
    void publish(Version version) noexcept;

   private:
    Versions& versions_;
    std::lock_guard<std::mutex> lock_;
    bool is_alone_;
  };

  explicit Versions(std::atomic<std::uint64_t>& changes) : changes_(changes) { changes_ = 2; }

  // Moves whenever records change; odd while they are changing, and never zero.
  const std::atomic<std::uint64_t>& changes() const { return changes_; }

  void hold(Hold& newest) noexcept;
  void drop(Hold& held) noexcept;

  // These are the writer's.
  void start_at(Version version) noexcept;
  // Its generation is later by an odd number. Returns the pages that nobody can reach any more.
  RetiredList publish(Version version, Records records, RetiredList replaced) noexcept;
  RetiredList collect() noexcept;
  // For closing. It counts as a change, which sends every cursor to its slow path.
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
  };

  Version version_of(Generation generation) const {
    const Published& each = published_[generation % 2];
    return {each.root, each.catalog_epoch, each.catalogued, generation};
  }
  std::atomic<Generation>* claim_slot(Generation generation) noexcept;
  void append(Hold& newest, Generation generation) noexcept;
  void unlink(Hold& held) noexcept;
  void drop_finished_readers() noexcept;

  std::array<Slot, slot_count> slots_;
  std::atomic<std::uint64_t> slots_used_{0};  // A bit for each that a reader has ever taken.
  std::atomic<Generation> generation_{0};
  std::atomic<bool> is_editing_{false};
  std::array<Published, 2> published_;  // By the generation's parity.
  std::atomic<std::uint64_t>& changes_;

  alignas(storage::cache_line_bytes) std::mutex mutex_;
  Hold* newest_ = nullptr;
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
  if (slot_ != nullptr && versions.is_editing_.load())
    std::exchange(slot_, nullptr)->store(free_slot);
  if (slot_ == nullptr) {
    versions.hold(hold_);
    return;
  }
  for (;; slot_->store(generation)) {
    hold_.version_ = versions.version_of(generation);
    generation = versions.generation_.load();
    if (generation == hold_.version_.generation) return;
  }
}

}  // namespace belga::store
