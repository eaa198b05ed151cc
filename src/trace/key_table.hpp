#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "trace/recording.hpp"

namespace belga::trace {

struct KeyFacts {
  std::string_view bytes;  // As an index stores the key.
  std::uint64_t requests = 0;
  std::optional<std::uint64_t> value_bytes = {};  // The size given with its first request.
  Op first_op = Op::get;
  bool is_first_missed = false;
};

// The distinct keys of a trace. They are held in memory, at about 130 bytes each besides the key.
class KeyTable {
 public:
  explicit KeyTable(const Recording& trace, const ProgressHook& progress = {});
  KeyTable(KeyTable&&) noexcept;
  ~KeyTable();

  std::span<const KeyFacts* const> in_order() const;
  // Each key's place in that order, from 1. The batch is one of this trace's.
  void rank(std::span<const Request> batch, std::vector<std::uint64_t>& ranks) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// A trace as the paper's model sees it: searches for the keys 1..N. If the trace declares its keys
// they stand for themselves and no table is kept; otherwise each is replaced by its rank.
class Ranks {
 public:
  using Visit = std::function<void(std::span<const std::uint64_t>)>;

  // The trace must outlive this.
  explicit Ranks(const Recording& trace, const ProgressHook& progress = {});

  const Recording& trace() const { return trace_; }
  const std::optional<KeyTable>& table() const { return table_; }
  std::uint64_t keys() const;
  // Outside 1..keys() only for a key that the trace did not declare.
  void of(std::span<const Request> batch, std::vector<std::uint64_t>& ranks) const;

  void play(const Visit& visit) const;     // In batches.
  std::vector<std::uint64_t> all() const;  // For offline algorithms.

 private:
  const Recording& trace_;
  std::optional<KeyTable> table_;
};

}  // namespace belga::trace
