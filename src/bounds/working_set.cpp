#include "bounds/working_set.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "belga/error.hpp"

namespace belga::bounds {
namespace {

constexpr std::uint64_t slots_per_word = 64;

std::uint64_t slot_bit(std::uint64_t slot) { return std::uint64_t{1} << slot % slots_per_word; }

std::uint64_t within_slot_range(std::uint64_t keys) {
  if (keys >> 31 == 0) return keys;
  throw Error(ErrorCode::limit_exceeded, "the working-set bound is limited to 2^31 - 1 keys");
}

}  // namespace

WorkingSet::WorkingSet(std::uint64_t keys) : keys_(within_slot_range(keys)), slot_after_(keys) {}

void WorkingSet::search(std::uint64_t key) {
  const bool present = key >= 1 && key <= keys_;
  std::uint64_t distinct_since = std::max<std::uint64_t>(keys_, 1);
  if (present) {
    if (next_slot_ == key_at_.size()) squeeze();
    if (slot_after_[key] == 0) {
      ++distinct_;
    } else {
      const std::uint64_t slot = slot_after_[key] - 1;
      distinct_since = distinct_ - marks_before(slot);
      marks_[slot / slots_per_word] &= ~slot_bit(slot);
      if (slot / slots_per_word != next_slot_ / slots_per_word) {
        add_to_word(slot / slots_per_word, -1);
      }
    }
    const std::uint64_t word = next_slot_ / slots_per_word;
    marks_[word] |= slot_bit(next_slot_);
    key_at_[next_slot_] = key;
    slot_after_[key] = ++next_slot_;
    if (next_slot_ % slots_per_word == 0) add_to_word(word, std::popcount(marks_[word]));
  }
  sum_ += std::log2(distinct_since);
}

std::uint64_t WorkingSet::marks_before(std::uint64_t slot) const {
  std::uint64_t marks = std::popcount(marks_[slot / slots_per_word] & (slot_bit(slot) - 1));
  for (std::uint64_t end = slot / slots_per_word; end != 0; end &= end - 1) {
    marks += word_totals_[end - 1];
  }
  return marks;
}

void WorkingSet::add_to_word(std::uint64_t word, std::int32_t marks) {
  for (; word < word_totals_.size(); word |= word + 1) word_totals_[word] += marks;
}

void WorkingSet::squeeze() {
  std::uint64_t kept = 0;
  for (std::uint64_t slot = 0; slot < next_slot_; ++slot) {
    if ((marks_[slot / slots_per_word] & slot_bit(slot)) == 0) continue;
    key_at_[kept] = key_at_[slot];
    ++kept;
    slot_after_[key_at_[slot]] = kept;
  }
  // Twice the marks, so that squeezing costs a constant for each search, but within 32 bits.
  const std::uint64_t words =
      std::min(2 * kept / slots_per_word + 16, (std::uint64_t{1} << 32) / slots_per_word - 1);
  key_at_.resize(words * slots_per_word);
  marks_.assign(words, 0);
  word_totals_.assign(words, 0);
  for (std::uint64_t word = 0; word < kept / slots_per_word; ++word) {
    marks_[word] = ~std::uint64_t{0};
    add_to_word(word, slots_per_word);
  }
  marks_[kept / slots_per_word] = slot_bit(kept) - 1;
  next_slot_ = kept;
}

}  // namespace belga::bounds
