#pragma once

#include <atomic>
#include <list>
#include <unordered_map>

#include "store/buffer/batch.hpp"

namespace belga::store {

// Something for each of the tables that were used last, up to a number of bytes and at least one.
template <typename Value>
class RecentlyUsed {
 public:
  explicit RecentlyUsed(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  std::size_t bytes() const { return bytes_; }  // Any thread may ask.

  Value* find(TableId table) {
    const auto found = places_.find(table);
    if (found == places_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return &entries_.front().value;
  }

  Value& put(TableId table, Value value, std::size_t bytes) {
    Entries fresh;
    fresh.push_back({table, std::move(value), bytes});
    if (const auto old = places_.find(table); old != places_.end()) erase(old->second);
    places_.emplace(table, fresh.begin());
    entries_.splice(entries_.begin(), fresh);
    for (bytes_ += bytes; bytes_ > most_bytes_ && entries_.size() > 1;)
      erase(std::prev(entries_.end()));
    return entries_.front().value;
  }

 private:
  struct Entry {
    TableId table;
    Value value;
    std::size_t bytes;
  };
  using Entries = std::list<Entry>;

  void erase(typename Entries::iterator entry) {
    bytes_ -= entry->bytes;
    places_.erase(entry->table);
    entries_.erase(entry);
  }

  std::size_t most_bytes_;
  std::atomic<std::size_t> bytes_ = 0;
  Entries entries_;  // The latest comes first.
  std::unordered_map<TableId, typename Entries::iterator> places_;
};

}  // namespace belga::store
