#pragma once

#include "harness/store_support.hpp"
#include "storage/checksum.hpp"

namespace belga::test {

// Stands for a set of records: the sum of their hashes.
using Digest = std::uint64_t;

inline Digest digest_of(std::string_view key, std::string_view value) {
  return storage::checksum(storage::bytes_of(value), storage::checksum(storage::bytes_of(key), 0));
}

inline Digest digest_of(Cursor cursor) {
  Digest digest = 0;
  for (const auto [key, value] : cursor) digest += digest_of(key, value);
  return digest;
}

// Calls use(table, name), with the default table first.
template <typename Store, typename Use>
void for_each_table(const Store& store, const Use& use) {
  use(static_cast<const Reader&>(store), std::string());
  for (const std::string& name : store.tables()) use(store.table(name), name);
}

// In a model, a table is an empty record of its own, followed by its keys.
inline std::string model_key(const std::string& table, std::string_view key = {}) {
  return table.empty() ? std::string(key)
                       : "table " + table + (key.empty() ? "" : "/") + std::string(key);
}

// Of a Db or a Snapshot.
template <typename Store>
Digest digest_of_tables(const Store& store) {
  Digest digest = 0;
  for_each_table(store, [&](const Reader& table, const std::string& name) {
    if (!name.empty()) digest += digest_of(model_key(name), "");
    for (const auto [key, value] : table.scan()) {
      digest += name.empty() ? digest_of(key, value) : digest_of(model_key(name, key), value);
    }
  });
  return digest;
}

// The net effect of a write: each key's new value, or nothing where it is erased.
using Effect = std::map<std::string, std::optional<std::string>>;

// What a store must hold, and the states that a crash may leave it in.
class History {
 public:
  const Contents& contents() const { return contents_; }
  Digest digest() const { return states_[current_]; }
  std::optional<std::string> get(const std::string& key) const {
    const auto at = contents_.find(key);
    return at == contents_.end() ? std::nullopt : std::optional(at->second);
  }

  // Until it is acknowledged, the write may or may not be found after a crash.
  void attempt(Effect effect) {
    Digest next = digest();
    for (const auto& [key, value] : effect) {
      if (const std::optional<std::string> old = get(key)) next -= digest_of(key, *old);
      if (value) next += digest_of(key, *value);
    }
    states_.push_back(next);
    attempts_.push_back(std::move(effect));
  }
  void acknowledge() { adopt(states_.size() - 1); }
  std::size_t attempts() const { return attempts_.size(); }
  // The later ones are known not to have happened.
  void keep_attempts(std::size_t count) {
    for (; attempts_.size() > count; attempts_.pop_back()) states_.pop_back();
  }
  void mark_durable() { durable_ = current_; }

  // A reopened store shows which failed write, if any, was kept. False if it shows anything else.
  bool settle(Digest found) {
    const auto at = std::find(states_.begin() + current_, states_.end(), found);
    if (at == states_.end()) return false;
    if (found != digest()) adopt(at - states_.begin());
    return true;
  }

  std::vector<Digest> after_power_cut() const { return states_from(durable_); }
  std::vector<Digest> after_kill() const { return states_from(current_); }

 private:
  std::vector<Digest> states_from(std::size_t first) const {
    return {states_.begin() + first, states_.end()};
  }

  void adopt(std::size_t state) {
    for (const auto& [key, value] : attempts_[state - current_ - 1]) {
      contents_.erase(key);
      if (value) contents_.emplace(key, *value);
    }
    std::swap(states_[state], states_.back());
    current_ = states_.size() - 1;
    attempts_.clear();
  }

  Contents contents_;
  std::vector<Digest> states_ = {0};
  std::vector<Effect> attempts_;  // One for each state after the current one.
  std::size_t current_ = 0;
  std::size_t durable_ = 0;
};

}  // namespace belga::test
