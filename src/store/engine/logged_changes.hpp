#pragma once

#include <map>

#include "store/engine/key_space.hpp"

namespace belga::store {

// The net effect of some batches, to be laid over a stream of ascending records.
class LoggedChanges {
 public:
  void add(std::string_view batch, const KeySpace& keys);

  // Whether an older record of this key is replaced or erased.
  bool hides(std::string_view key) const;
  // Passes on, and forgets, the puts before a key, or all of them.
  void take_puts(std::optional<std::string_view> before, const std::function<void(Record)>& use);

 private:
  void erase(Range range);

  std::map<std::string, std::optional<std::string>, std::less<>> points_;
  std::map<std::string, std::optional<std::string>, std::less<>> erased_;  // From and to, disjoint.
};

}  // namespace belga::store
