#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <string_view>
#include <vector>

namespace belga::store {

// Owns the bytes of decoded nodes for the length of one operation.
class Arena {
 public:
  // Every allocation may be overrun by this much, which lets short keys be copied in one step.
  static constexpr std::size_t slack_bytes = 16;

  char* allocate(std::size_t bytes) {
    if (used_ + bytes >= block_bytes_) add_block(bytes);
    used_ += bytes;
    return blocks_.back().get() + used_ - bytes;
  }

  std::string_view keep(std::string_view bytes) {
    char* copy = allocate(bytes.size());
    bytes.copy(copy, bytes.size());
    return {copy, bytes.size()};
  }

  void reset() {
    if (blocks_.size() > 1) blocks_.erase(blocks_.begin(), blocks_.end() - 1);
    used_ = 0;
  }

 private:
  [[gnu::noinline]] void add_block(std::size_t bytes) {
    const std::size_t grown = std::max({bytes, 2 * block_bytes_, std::size_t{8192}});
    blocks_.push_back(std::make_unique_for_overwrite<char[]>(grown + slack_bytes));
    block_bytes_ = grown;
    used_ = 0;
  }

  std::vector<std::unique_ptr<char[]>> blocks_;
  std::size_t block_bytes_ = 0;
  std::size_t used_ = 0;
};

}  // namespace belga::store
