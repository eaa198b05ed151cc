// Pages that a commit has replaced, while somebody may still read them. Their records are taken
// while the commit is prepared, and after that only relinked, which cannot fail.
#pragma once

#include <memory>
#include <vector>

#include "store/file/extent.hpp"
#include "store/file/page.hpp"

namespace belga::store {

struct Retired {
  Extent pages;
  Generation born;  // Zero if unknown.
  Retired* left;
  Retired* next;  // In a heap, the right child.
};

class RetiredList {
 public:
  bool empty() const { return first_ == nullptr; }
  Retired& front() const { return *first_; }
  void push(Retired& each) noexcept { each.next = std::exchange(first_, &each); }
  Retired& pop() noexcept { return *std::exchange(first_, first_->next); }

 private:
  Retired* first_ = nullptr;
};

// A skew heap with the youngest pages on top. Merging two costs a logarithm, amortised.
class RetiredHeap {
 public:
  bool empty() const { return top_ == nullptr; }
  Generation youngest() const { return top_->born; }
  void push(Retired& each) noexcept;
  Retired& pop() noexcept;
  void take_all(RetiredHeap& other) noexcept;

 private:
  Retired* top_ = nullptr;
};

// Owns the records.
class RetiredStock {
 public:
  Retired& take(Extent pages, Generation born);
  void give_back(Retired& each) noexcept;

 private:
  using Block = std::array<Retired, 512>;
  void offer(Block& block) noexcept;

  std::vector<std::unique_ptr<Block>> blocks_;
  RetiredList spare_;
  std::size_t taken_ = 0;
};

}  // namespace belga::store
