#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <string>
#include <string_view>

#include "model/packed_placement.hpp"

namespace belga::trees::separators {

// A separator as a node stores it. A short one is its bytes. A long one is its first bytes, then
// the u32 page and u16 slot of a record that holds the rest: its tail.
struct SeparatorView {
  static constexpr std::size_t most_stored_bytes = 60;
  static constexpr std::uint8_t long_code = most_stored_bytes + 1;
  static constexpr std::size_t tail_page_at =
      most_stored_bytes - sizeof(storage::PageId) - sizeof(model::NodeId::slot);
  static constexpr std::size_t tail_slot_at = tail_page_at + sizeof(storage::PageId);

  std::uint8_t code;  // The length of a short separator, or long_code.
  const std::byte* bytes;

  bool is_long() const { return code >= long_code; }
  std::size_t stored_bytes() const { return is_long() ? most_stored_bytes : code; }
  std::string_view head() const { return storage::text_of(bytes, is_long() ? tail_page_at : code); }
  model::NodeId tail() const {
    return {storage::load<storage::PageId>(bytes + tail_page_at),
            storage::load<std::uint16_t>(bytes + tail_slot_at)};
  }
};

// A copy of one, which is the key type of the tree's nodes.
class Separator {
 public:
  Separator() = default;
  explicit Separator(SeparatorView stored) { assign(stored); }
  // Writes the tail, if there is one.
  Separator(std::string_view text, model::Placement& tails);

  void assign(SeparatorView stored) {
    code_ = stored.code;
    std::memcpy(bytes_.data(), stored.bytes, stored.stored_bytes());
  }
  SeparatorView view() const { return {code_, bytes_.data()}; }

 private:
  std::uint8_t code_ = 0;
  std::array<std::byte, SeparatorView::most_stored_bytes> bytes_{};
};

// Reads records through one pin, which it keeps while they are on the same page.
class RecordReader {
 public:
  explicit RecordReader(storage::PageSpace& pages)
      : pages_(pages), page_bytes_(pages.page_bytes()) {}

  // The bytes last until the next call.
  std::span<const std::byte> read(model::NodeId id) {
    if (!pin_ || id.page != page_) {
      pin_.release();
      pin_ = pages_.read(id.page);
      page_ = id.page;
    }
    return model::PackedPage(pin_, page_bytes_).record(id.slot);
  }

  // As memcmp orders them. A tail is read only if the head does not decide.
  int compare(std::string_view key, SeparatorView separator) {
    const std::string_view head = separator.head();
    if (!separator.is_long()) return key.compare(head);
    const int order = key.substr(0, head.size()).compare(head);
    return order != 0 ? order : key.substr(head.size()).compare(tail_of(separator));
  }

  std::string text_of(SeparatorView separator) {
    std::string text(separator.head());
    if (separator.is_long()) text += tail_of(separator);
    return text;
  }

 private:
  std::string_view tail_of(SeparatorView separator) {
    const std::span bytes = read(separator.tail());
    return storage::text_of(bytes.data(), bytes.size());
  }

  storage::PageSpace& pages_;
  std::size_t page_bytes_;
  storage::PageId page_ = storage::no_page;
  storage::Pin pin_;
};

}  // namespace belga::trees::separators
