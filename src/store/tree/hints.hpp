#pragma once

#include <deque>
#include <mutex>

#include "store/file/page.hpp"

namespace belga::store {

// What a read has seen, in case upkeep can make use of it. The tree may have changed since.
struct Hint {
  enum class Kind {
    lookup,           // A lookup passed by `key`.
    record,           // It had to read a page for `key`, and found the value `payload`.
    record_on_trial,  // The same, for a record that is to take only room that nothing else wants.
    absence,          // It read the leaf in vain. `payload` is the index's summary of that leaf.
    scan,             // A scan passed the gap of `key`.
    gather,           // Reads have found the key leaf of `key` too dear.
    count,            // That gap had `records`. `payload` is the index's summary of the gap.
  };

  Kind kind;
  std::string key;
  std::string payload = {};
  Generation generation = 0;  // Of the version that was read.
  PageId leaf = no_page;
  std::size_t records = 0;
};

// Hints on their way from readers to upkeep. One that finds the queue full is dropped.
class Hints {
 public:
  // The read has its answer, so it must not fail for a hint.
  template <typename MakeHint>
  void leave(const MakeHint& make_hint) noexcept try {
    if (bytes_.load(std::memory_order_relaxed) >= most_bytes) return;
    Hint hint = make_hint();
    const std::lock_guard lock(mutex_);
    bytes_ += bytes_of(queue_.emplace_back(std::move(hint)));
  } catch (const std::exception&) {
    return;
  }

  bool empty() const { return bytes_ == 0; }
  bool are_many() const { return bytes_ >= most_bytes / 4; }

  std::optional<Hint> take() noexcept {
    const std::lock_guard lock(mutex_);
    if (queue_.empty()) return std::nullopt;
    bytes_ -= bytes_of(queue_.front());
    std::optional<Hint> hint = std::move(queue_.front());
    queue_.pop_front();
    if (hint->generation < first_generation_) hint->leaf = no_page;
    return hint;
  }

  // For a tree that is not descended from the versions before this one.
  void outdate_before(Generation generation) { first_generation_ = generation; }

  void clear() noexcept {
    while (take()) {
    }
  }

 private:
  // That is about 700 hints of small records, which is what a reader leaves in a few milliseconds.
  static constexpr std::size_t most_bytes = std::size_t{128} << 10;

  static std::size_t bytes_of(const Hint& hint) {
    return sizeof hint + hint.key.size() + hint.payload.size();
  }

  std::mutex mutex_;
  std::deque<Hint> queue_;
  std::atomic<std::size_t> bytes_ = 0;
  Generation first_generation_ = 0;
};

}  // namespace belga::store
