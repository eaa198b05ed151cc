#include "store/tree/reference.hpp"

#include "storage/invariant.hpp"

namespace belga::store {
namespace {

namespace piece_layout {
constexpr unsigned length_shift = 15;
constexpr std::uint32_t field = (1U << length_shift) - 1;
constexpr std::uint32_t is_piece = 1U << 30;
constexpr std::uint32_t is_before_head = 1U << 31;
}  // namespace piece_layout

namespace pages_layout {
constexpr std::size_t generation = sizeof(std::uint32_t);
constexpr std::size_t tail_bytes = generation + sizeof(Generation) + sizeof(std::uint16_t);
constexpr std::size_t tail = tail_bytes + sizeof(std::uint16_t);
constexpr std::uint32_t has_parts = 1U << 31;
constexpr std::uint16_t in_second_half = 1U << 15;
}  // namespace pages_layout

// A compressed table adds a byte.
constexpr std::size_t longest_stored_value = max_value_bytes + 1;

[[noreturn]] void throw_bad_reference() {
  throw Error(ErrorCode::corruption, "the store is damaged: a long value's reference is malformed");
}

std::string_view take_bytes(std::string_view& from, std::size_t count) {
  if (count > from.size()) throw_bad_reference();
  return std::exchange(from, from.substr(count)).substr(0, count);
}

template <typename Field>
Field take_field(std::string_view& from) {
  return load<Field>(take_bytes(from, sizeof(Field)).data());
}

template <typename Field>
void append_field(std::string& to, std::type_identity_t<Field> field) {
  to.append(reinterpret_cast<const char*>(&field), sizeof field);
}

// No piece is empty, so its first word is more than any length.
bool begins_with_piece(std::string_view stored) {
  return (take_field<std::uint32_t>(stored) & ~piece_layout::is_before_head) > longest_stored_value;
}

std::string encode_pieces(std::span<const Piece> pieces, bool is_rest_head) {
  using namespace piece_layout;
  BELGA_ASSERT(pieces.size() <= Reference::most_pieces && (!is_rest_head || !pieces.empty()));
  std::string stored;
  for (const Piece& piece : pieces) {
    BELGA_ASSERT(piece.bytes > 0 && piece.offset + piece.bytes <= field);
    const std::uint32_t last = is_rest_head && &piece == &pieces.back() ? is_before_head : 0;
    append_field<std::uint32_t>(stored,
                                piece.offset | piece.bytes << length_shift | is_piece | last);
    append_field<PageId>(stored, piece.page.page);
    append_field<std::uint16_t>(stored, piece.page.note >> link_layout::stamp_shift);
  }
  return stored;
}

}  // namespace

Reference::Reference(std::string_view stored, std::size_t body_bytes) : rest_(stored) {
  using namespace piece_layout;
  while (!is_rest_head_ && begins_with_piece(rest_)) {
    if (piece_count_ == most_pieces) throw_bad_reference();
    const auto word = take_field<std::uint32_t>(rest_);
    const auto page = take_field<PageId>(rest_);
    const std::uint32_t stamp = take_field<std::uint16_t>(rest_);
    const Piece& piece = pieces_[piece_count_++] = {
        {page, stamp << link_layout::stamp_shift}, word & field, word >> length_shift & field};
    if (piece.bytes == 0 || piece.offset + piece.bytes > body_bytes) throw_bad_reference();
    length += piece.bytes;
    is_rest_head_ = (word & is_before_head) != 0;
  }
  is_rest_head_ ? void(head = rest_) : read_pages(body_bytes);
  length += head.size() + paged_bytes + tail_bytes;
  if (length > longest_stored_value || (piece_count_ > 0 && tail_bytes > 0)) throw_bad_reference();
}

void Reference::read_pages(std::size_t body_bytes) {
  namespace layout = pages_layout;
  std::string_view bytes = rest_;
  const auto first_word = take_field<std::uint32_t>(bytes);
  const std::size_t all_bytes = first_word & ~layout::has_parts;
  generation = take_field<Generation>(bytes);
  std::size_t head_bytes = 0;
  if (first_word != all_bytes) {
    head_bytes = take_field<std::uint16_t>(bytes);
    tail_bytes = take_field<std::uint16_t>(bytes);
    tail_offset = tail_bytes >= layout::in_second_half ? body_bytes / 2 : 0;
    tail_bytes %= layout::in_second_half;
    if (tail_bytes > 0) tail = take_field<Link>(bytes);
  }
  if (head_bytes + tail_bytes > all_bytes || tail_bytes > body_bytes / 2) throw_bad_reference();
  paged_bytes = all_bytes - head_bytes - tail_bytes;
  const std::size_t own = storage::divide_up(paged_bytes, body_bytes);
  ids = take_bytes(bytes, (own <= most_direct_pages ? own : 1) * sizeof(PageId));
  head = take_bytes(bytes, head_bytes);
  if (!bytes.empty()) throw_bad_reference();
}

std::string Reference::of_pieces(std::string_view head, std::span<const Piece> pieces) {
  return encode_pieces(pieces, true).append(head);
}

std::string Reference::of_pages(std::string_view head, std::size_t paged_bytes,
                                Generation generation, std::span<const PageId> ids,
                                std::span<const Piece> pieces) {
  std::string stored = encode_pieces(pieces, false);
  append_field<std::uint32_t>(stored, (head.size() + paged_bytes) | pages_layout::has_parts);
  append_field<Generation>(stored, generation);
  append_field<std::uint16_t>(stored, head.size());
  append_field<std::uint16_t>(stored, 0);
  return stored.append(bytes_of_ids(ids)).append(head);
}

std::string Reference::with_pieces(std::span<const Piece> other) const {
  return encode_pieces(other, is_rest_head_).append(rest_);
}

std::string Reference::with_pages(Generation born, std::span<const PageId> other) const {
  std::string changed(rest_);
  save<Generation>(changed.data() + pages_layout::generation, born);
  changed.replace(ids.data() - rest_.data(), ids.size(), bytes_of_ids(other));
  return encode_pieces(pieces(), false) + changed;
}

std::string Reference::with_tail_at(Link page, bool in_second_half) const {
  namespace layout = pages_layout;
  BELGA_ASSERT(tail_bytes > 0);
  std::string changed(rest_);
  save<std::uint16_t>(changed.data() + layout::tail_bytes,
                      tail_bytes | (in_second_half ? layout::in_second_half : 0));
  save<Link>(changed.data() + layout::tail, page);
  return changed;
}

}  // namespace belga::store
