#include "store/file/held_checkpoints.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "storage/log.hpp"

namespace belga::store {

void HeldCheckpoints::review() noexcept {
  for (Known& each : known_) each.is_held = false;
  std::uint32_t unknown_end = 0;
  std::uint32_t end = 0;
  const auto note = [&](Mark mark) {
    if (mark == last_) return;
    end = std::max(end, mark.file_pages());
    const auto known = std::ranges::find(known_, mark, &Known::mark);
    if (known != known_.end()) {
      known->is_held = true;
    } else {
      unknown_end = std::max(unknown_end, mark.file_pages());
    }
  };
  if (sharing_.for_each_held(std::ref(note))) {
    std::erase_if(known_, [](const Known& each) { return !each.is_held; });
    unknown_end_ = unknown_end;
    end_ = end;
  } else {
    // No reader can take an old checkpoint anew, so at worst all that were held still are.
    storage::log(LogLevel::warning, {"the readers' locks cannot be seen, so their pages stay"});
    unknown_end_ = std::max(unknown_end_, unreviewed_end_);
    end_ = std::max(end_, unknown_end_);
  }
  unreviewed_end_ = 0;
}

void HeldCheckpoints::advance_to(Mark last) noexcept {
  const Mark old = std::exchange(last_, last);
  unreviewed_end_ = std::max(unreviewed_end_, old.file_pages());
  bool is_held = false;
  sharing_.for_each_held([&](Mark mark) { is_held = is_held || mark == old; });
  try {
    if (is_held) known_.push_back({old});
  } catch (const std::bad_alloc&) {
    return;  // The review will find it unknown.
  }
}

void HeldCheckpoints::copy_group(std::uint32_t group, std::span<const Word> old_bits) noexcept {
  try {
    for (Known& each : known_) {
      if (each.groups.size() <= group) each.groups.resize(group + 1);
      if (each.groups[group].empty()) each.groups[group].assign(old_bits.begin(), old_bits.end());
    }
  } catch (const std::bad_alloc&) {
    for (const Known& each : known_)
      unreviewed_end_ = std::max(unreviewed_end_, each.mark.file_pages());
    known_.clear();
  }
}

HeldCheckpoints::Word HeldCheckpoints::pages_in(std::uint32_t group,
                                                std::size_t word) const noexcept {
  Word pages = 0;
  for (const Known& each : known_) {
    if (group < each.groups.size() && !each.groups[group].empty())
      pages |= each.groups[group][word];
  }
  return pages;
}

std::size_t HeldCheckpoints::memory_bytes() const {
  std::size_t words = 0;
  for (const Known& each : known_) {
    for (const std::vector<Word>& bits : each.groups) words += bits.size();
  }
  return words * sizeof(Word);
}

// A checkpoint is its mark and its number of groups. A group is its number of words, without the
// zeros at its end, and those words.
std::vector<HeldCheckpoints::Word> HeldCheckpoints::encode() const {
  std::vector<Word> notes;
  for (const Known& each : known_) {
    notes.insert(notes.end(), {each.mark.number(), each.groups.size()});
    for (std::span<const Word> bits : each.groups) {
      while (bits.size() > 1 && bits.back() == 0) bits = bits.first(bits.size() - 1);
      notes.push_back(bits.size());
      notes.insert(notes.end(), bits.begin(), bits.end());
    }
  }
  return notes;
}

void HeldCheckpoints::decode(std::span<const Word> notes, std::uint32_t groups,
                             std::size_t group_words) {
  const auto take = [&notes](std::size_t words) {
    return std::exchange(notes, notes.subspan(words)).first(words);
  };
  std::vector<Known> all;
  while (!notes.empty()) {
    if (notes.size() < 2 || notes[1] > groups) return;
    Known& each = all.emplace_back(Known{Mark(take(1)[0])});
    each.groups.resize(take(1)[0]);
    for (std::vector<Word>& bits : each.groups) {
      if (notes.empty() || notes[0] >= notes.size() || notes[0] > group_words) return;
      const std::span<const Word> stored = take(take(1)[0]);
      bits.assign(stored.begin(), stored.end());
      if (!bits.empty()) bits.resize(group_words);
    }
  }
  known_ = std::move(all);
}

}  // namespace belga::store
