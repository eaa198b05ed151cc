#include "store/file/slot_map.hpp"

#include <algorithm>
#include <bit>

#include "storage/invariant.hpp"
#include "storage/log.hpp"

namespace belga::store {
namespace {

using GroupFlags = decltype(Header::group_full);

bool flag(const GroupFlags& flags, std::uint32_t index) {
  return (flags[index / 8] >> index % 8 & 1) != 0;
}

void set_flag(GroupFlags& flags, std::uint32_t index, bool on) {
  if (flag(flags, index) != on) flags[index / 8] ^= 1U << index % 8;
}

std::uint8_t bitmap_stamp(Generation generation) { return generation % UINT8_MAX + 1; }

}  // namespace

SlotMap::SlotMap(storage::Device& device, const storage::PageCodec& codec, const Header& header,
                 storage::Sharing& sharing)
    : device_(device),
      page_bytes_(header.page_bytes),
      codec_(codec),
      durable_(header),
      words_((header.page_bytes - page_layout::body) / sizeof(Word)),
      group_pages_(words_ * word_bits),
      max_groups_(std::min<std::uint32_t>(Header::max_groups, first_private_page / group_pages_)),
      file_pages_(device.size() / header.page_bytes),
      buffer_(header.page_bytes),
      readers_(sharing, header.mark(), file_pages_),
      notes_(device, codec, header.page_bytes, PageKind::notes) {
  if (header.file_pages > max_groups_ * group_pages_) {
    throw Error(ErrorCode::corruption, "the header is damaged: its page count is impossible");
  }
  groups_.resize(storage::divide_up(header.file_pages, group_pages_));
  released_.reserve(max_released);
}

std::uint32_t SlotMap::map_page(std::uint32_t index, bool second_copy) const {
  const auto after_headers = static_cast<std::uint32_t>(
      storage::divide_up(header_copies * header_bytes, durable_.page_bytes));
  return (index == 0 ? after_headers : index * group_pages_) + (second_copy ? 1 : 0);
}

SlotMap::Group& SlotMap::group(std::uint32_t index) {
  if (index < groups_.size() && groups_[index]) return *groups_[index];
  auto loaded = std::make_unique<Group>();
  loaded->live.resize(words_);
  if (is_stored(index)) std::copy_n(read_group(index), words_, loaded->live.begin());
  loaded->live[0] |= own_bits(index);
  loaded->held = loaded->durable = loaded->live;
  groups_.resize(std::max(group_count(), index + 1));
  groups_[index] = std::move(loaded);
  ++loaded_groups_;
  return *groups_[index];
}

const SlotMap::Word* SlotMap::read_group(std::uint32_t index) {
  const PageId page{map_page(index, flag(durable_.group_in_second_copy, index))};
  device_.read(number(page) * buffer_.size(), buffer_.span());
  codec_.verify(page, buffer_.span());
  if (kind_of(buffer_.data()) != PageKind::slot_map) throw_damaged(page, "it is not a bitmap");
  const std::uint8_t stamp =
      index < durable_.bitmap_stamps.size() ? durable_.bitmap_stamps[index] : 0;
  if (stamp != 0 && stamp != bitmap_stamp(generation_of(buffer_.data()))) throw_outdated(page);
  return reinterpret_cast<const Word*>(buffer_.data() + page_layout::body);
}

SlotMap::Bit SlotMap::bit(PageId page) const noexcept {
  const std::uint32_t index = number(page) / group_pages_;
  const std::uint32_t within = number(page) % group_pages_;
  BELGA_ASSERT(index < groups_.size() && groups_[index]);
  return {*groups_[index], within / word_bits, Word{1} << within % word_bits};
}

SlotMap::Word SlotMap::taken(std::uint32_t index, std::size_t word) const noexcept {
  const Group& bits = *groups_[index];
  return bits.held[word] | bits.durable[word] | readers_.pages_in(index, word);
}

bool SlotMap::is_free(PageId page) const noexcept {
  const Bit at = bit(page);
  return number(page) >= readers_.unknown_end() &&
         (taken(number(page) / group_pages_, at.word) & at.mask) == 0;
}

std::uint32_t SlotMap::lowest_free() {
  search_from_ = std::max(search_from_, readers_.unknown_end());
  for (std::uint32_t index = search_from_ / group_pages_; index < max_groups_; ++index) {
    const bool unread = index < groups_.size() && !groups_[index];
    if (unread && flag(durable_.group_full, index)) continue;
    group(index);
    const std::uint32_t start = index * group_pages_;
    const std::uint32_t from = std::max(search_from_, start) - start;
    Word wanted = ~Word{0} << from % word_bits;
    for (std::uint32_t word = from / word_bits; word < words_; ++word, wanted = ~Word{0}) {
      const Word free = wanted & ~taken(index, word);
      if (free != 0) return search_from_ = start + word * word_bits + std::countr_zero(free);
    }
  }
  const std::uint64_t limit = std::uint64_t{max_groups_} * group_pages_ * durable_.page_bytes;
  throw Error(ErrorCode::limit_exceeded,
              "a store with this page size holds at most " + std::to_string(limit >> 30) + " GiB");
}

PageId SlotMap::allocate() {
  if (is_read_by_others() && released_.empty() && lowest_free() >= file_pages_) review_readers();
  const PageId page = released_.empty() ? PageId{lowest_free()} : released_.back();
  if (number(page) >= file_pages_) grow(number(page) + 1);
  if (!released_.empty()) released_.pop_back();
  BELGA_ASSERT(is_free(page) && number(page) < file_pages_);
  const Bit at = bit(page);
  at.group.live[at.word] |= at.mask;
  at.group.held[at.word] |= at.mask;
  return page;
}

void SlotMap::grow(std::uint32_t pages) {
  constexpr std::uint64_t max_step_bytes = std::uint64_t{32} << 20;
  const std::uint64_t step =
      std::clamp<std::uint64_t>(pages / 32, 8, max_step_bytes / buffer_.size());
  try {
    device_.resize((pages + step) * buffer_.size());
    file_pages_ = pages + step;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::disk_full) throw;
    device_.resize(pages * buffer_.size());
    file_pages_ = pages;
  }
}

void SlotMap::make_room_for(std::uint64_t tree_pages) {
  const std::uint64_t pages = tree_pages + own_pages(tree_pages);
  if (pages > file_pages_) grow(pages);
}

void SlotMap::allocate_from(std::uint32_t page) noexcept {
  released_.clear();
  search_from_ = floor_ = page;
}

void SlotMap::prefer_below(std::uint32_t page) noexcept {
  allocate_from(floor_);
  preferred_end_ = page;
}

void SlotMap::require_live(PageId page) {
  const std::uint32_t index = number(page) / group_pages_;
  if (index < groups_.size() && number(page) >= first_tree_page(index)) {
    group(index);
    if (bit(page).is_in(&Group::live)) return;
  }
  throw_damaged(page, "the tree refers to it, but it is marked as free");
}

void SlotMap::retire(PageId page) noexcept {
  const Bit at = bit(page);
  BELGA_ASSERT(at.is_in(&Group::live) && at.is_in(&Group::held));
  at.group.live[at.word] &= ~at.mask;
  if (at.is_in(&Group::durable)) ++replaced_pages_;
}

void SlotMap::revive(PageId page) noexcept {
  const Bit at = bit(page);
  BELGA_ASSERT(!at.is_in(&Group::live) && at.is_in(&Group::held));
  if (at.is_in(&Group::durable)) --replaced_pages_;
  at.group.live[at.word] |= at.mask;
}

bool SlotMap::release(PageId page) noexcept {
  const Bit at = bit(page);
  if (!at.is_in(&Group::held)) return false;
  at.group.live[at.word] &= ~at.mask;
  at.group.held[at.word] &= ~at.mask;
  if (!is_free(page) || number(page) < floor_) return true;
  if (released_.size() < max_released && number(page) < preferred_end_) {
    released_.push_back(page);
  } else {
    search_from_ = std::min(search_from_, number(page));
  }
  return true;
}

void SlotMap::for_each_live(const std::function<void(PageId)>& visit) {
  for (std::uint32_t index = 0; index < group_count(); ++index) {
    const Group& bits = group(index);
    for (std::uint32_t word = 0; word < words_; ++word) {
      for (Word left = bits.live[word]; left != 0; left &= left - 1) {
        const std::uint32_t page = index * group_pages_ + word * word_bits + std::countr_zero(left);
        if (page >= first_tree_page(index)) visit(PageId{page});
      }
    }
  }
}

std::uint32_t SlotMap::start_of_last_live(std::uint64_t count) {
  for (std::uint32_t index = group_count(); index-- > 0;) {
    const Group& bits = group(index);
    for (std::uint32_t word = words_; word-- > 0;) {
      const auto live = static_cast<std::uint64_t>(std::popcount(bits.live[word]));
      if (live > count) return index * group_pages_ + (word + 1) * word_bits;
      count -= live;
    }
  }
  return 0;
}

bool SlotMap::is_durable(PageId page) {
  require_live(page);
  return bit(page).is_in(&Group::durable);
}

// One past the last tree page whose bit is set.
std::uint32_t SlotMap::end_of(std::vector<Word> Group::*bits) {
  for (std::uint32_t index = group_count(); index-- > 0;) {
    if (!groups_[index] && !is_stored(index)) continue;
    if (!groups_[index] && !is_stored(index + 1)) return durable_.file_pages;
    const Word* words = groups_[index] ? ((*groups_[index]).*bits).data() : read_group(index);
    std::uint32_t word = words_ - 1;
    while (word > 0 && words[word] == 0) --word;
    const std::uint32_t end = index * group_pages_ + word * word_bits + std::bit_width(words[word]);
    if (end > first_tree_page(index)) return end;
  }
  return first_tree_page(0);
}

void SlotMap::store(Header& header) {
  header.file_pages = end_of(&Group::live);
  for (std::uint32_t index = 0; index < group_count(); ++index) {
    if (index * group_pages_ >= header.file_pages) {
      set_flag(header.group_full, index, false);
      continue;
    }
    const Group* bits = groups_[index].get();
    if (!is_stored(index) || (bits != nullptr && bits->live != bits->durable)) {
      write_group(index, header);
    }
  }
}

// A group that was never loaded is a new and empty one.
void SlotMap::write_group(std::uint32_t index, Header& header) {
  const std::span words(reinterpret_cast<Word*>(buffer_.data() + page_layout::body), words_);
  if (groups_[index]) {
    std::copy_n(groups_[index]->live.begin(), words_, words.begin());
  } else {
    std::fill(words.begin(), words.end(), 0);
    words[0] = own_bits(index);
  }
  BELGA_ASSERT((words[0] & own_bits(index)) == own_bits(index));
  const bool second_copy = !flag(durable_.group_in_second_copy, index);
  const PageId page{map_page(index, second_copy)};
  stamp_page(buffer_.data(), PageKind::slot_map, header.generation);
  codec_.seal(page, buffer_.span());
  device_.write(number(page) * buffer_.size(), buffer_.span());
  set_flag(header.group_in_second_copy, index, second_copy);
  if (index < header.bitmap_stamps.size())
    header.bitmap_stamps[index] = bitmap_stamp(header.generation);
  set_flag(header.group_full, index,
           std::all_of(words.begin(), words.end(), [](Word word) { return ~word == 0; }));
}

void SlotMap::stored(const Header& header) noexcept {
  readers_.advance_to(header.mark());
  for (std::uint32_t index = 0; index < group_count(); ++index) {
    Group* const bits = groups_[index].get();
    if (bits == nullptr || bits->live == bits->durable) continue;
    readers_.copy_group(index, bits->durable);
    std::ranges::copy(bits->live, bits->durable.begin());
  }
  durable_ = header;
  replaced_pages_ = notes_end_ = floor_ = 0;
  note_readers();
}

void SlotMap::renewed(const Header& header) noexcept {
  readers_.advance_to(header.mark());
  durable_ = header;
  note_readers();
}

void SlotMap::review_readers() noexcept {
  readers_.review();
  readers_bytes_ = readers_.memory_bytes();
  allocate_from(floor_);
}

PageId SlotMap::first_note_page() const {
  return PageId{map_page(0, !flag(durable_.group_in_second_copy, 0))};
}

// It counts as durable, so that it is free again after the next checkpoint.
void SlotMap::keep_for_notes(PageId page) {
  group(number(page) / group_pages_);
  const Bit at = bit(page);
  at.group.durable[at.word] |= at.mask;
  notes_end_ = std::max(notes_end_, number(page) + 1);
}

// This follows the headers, because until they are written a reader may still take the old one.
void SlotMap::note_readers() noexcept {
  review_readers();
  try {
    const auto further_page = [this] {
      const PageId page{lowest_free()};
      if (number(page) >= file_pages_) grow(number(page) + 1);
      keep_for_notes(page);
      return page;
    };
    const std::vector<Word> notes = readers_.encode();
    const auto contents = [&](const PageChain::AddBytes& add) {
      add({reinterpret_cast<const char*>(notes.data()), notes.size() * sizeof(Word)});
    };
    if (!notes.empty()) notes_.write(first_note_page(), durable_.checksum, contents, further_page);
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});
  }
}

void SlotMap::find_readers() {
  review_readers();
  if (!is_read_by_others()) return;
  damage_in([this] {
    const std::string bytes =
        notes_.read(first_note_page(), durable_.checksum, [this](PageId page) {
          if (page != first_note_page()) keep_for_notes(page);
        });
    std::vector<Word> notes(bytes.size() / sizeof(Word));
    bytes.copy(reinterpret_cast<char*>(notes.data()), notes.size() * sizeof(Word));
    readers_.decode(notes, max_groups_, words_);
  });
  review_readers();
}

void SlotMap::trim_if_possible(std::uint64_t slack_pages) noexcept {
  try {
    trim(slack_pages);
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});
  }
}

void SlotMap::trim(std::uint64_t slack_pages) {
  allocate_from(floor_);  // A recently freed page beyond the new end would grow the file again.
  if (is_read_by_others()) review_readers();
  const std::uint32_t read_end = is_read_by_others() ? std::max(readers_.end(), notes_end_) : 0;
  const std::uint64_t end =
      slack_pages + std::max({end_of(&Group::held), durable_.file_pages, read_end});
  if (end >= file_pages_) return;
  file_pages_ = end;
  device_.resize(end * buffer_.size());
}

}  // namespace belga::store
