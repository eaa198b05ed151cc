#pragma once

#include <mutex>

#include "belga/db.hpp"
#include "store/file/versions.hpp"

namespace belga::store {

// The last few counts, for a store that does not change or cannot write down what it counted.
class CountMemo {
 public:
  std::optional<std::uint64_t> find(const State& state, const Range& range) {
    const std::lock_guard lock(mutex_);
    for (const std::optional<Count>& each : counts_) {
      if (each && each->sequence == state.sequence && each->range.from == range.from &&
          each->range.to == range.to) {
        return each->records;
      }
    }
    return std::nullopt;
  }

  void remember(const State& state, const Range& range, std::uint64_t records) {
    Count count{state.sequence, range, records};
    const std::lock_guard lock(mutex_);
    counts_[next_++ % counts_.size()] = std::move(count);
  }

 private:
  struct Count {
    Sequence sequence;
    Range range;
    std::uint64_t records;
  };

  std::mutex mutex_;
  std::array<std::optional<Count>, 16> counts_;
  std::size_t next_ = 0;
};

}  // namespace belga::store
