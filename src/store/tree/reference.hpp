// What a leaf keeps of a value that lies outside it. The value is its head, which is in the
// reference; then whole overflow pages of its own; then up to three pieces in value pages.
//
// The pieces come first, ten bytes each:
//
//   u32   its place in the page's body, its length << 15, and bit 30. With bit 31, the rest of the
//         reference is the head
//   u32   the page
//   u16   the upper half of the note of a link to that page
//
// Unless that was all, there follows:
//
//   u32   the length of all but the pieces, with the top bit set
//   u64   the generation of its own pages
//   u16   the head's length
//   u16   the tail's length, with the top bit set if it is in the second half of its page
//   link  to the tail's page, if there is a tail
//   u32   the id of each of its own pages. Past eight pages there is one id instead, of a chain of
//         list pages, each holding the next list page's id and then as many ids as fit
//   the head
//
// Only format 2 wrote tails, and then no pieces. In format 1 the top bit is clear, and the ids
// follow the generation.
#pragma once

#include "store/tree/node.hpp"

namespace belga::store {

struct Piece {
  static constexpr std::size_t stored_bytes = 10;

  Link page;
  std::size_t offset;
  std::size_t bytes;
};
using Pieces = std::vector<Piece>;

class Reference {
 public:
  // The file format fixes these two.
  static constexpr std::size_t most_pieces = 3;
  static constexpr std::size_t most_direct_pages = 8;
  static constexpr std::size_t most_bytes_beside_head =
      most_pieces * Piece::stored_bytes + 16 + most_direct_pages * sizeof(PageId);

  // Throws if it is malformed. The views lie in `stored`.
  Reference(std::string_view stored, std::size_t body_bytes);

  // These return stored references.
  static std::string of_pieces(std::string_view head, std::span<const Piece> pieces);
  static std::string of_pages(std::string_view head, std::size_t paged_bytes, Generation generation,
                              std::span<const PageId> ids, std::span<const Piece> pieces);
  std::string with_pieces(std::span<const Piece> pieces) const;
  std::string with_pages(Generation generation, std::span<const PageId> ids) const;
  std::string with_tail_at(Link page, bool in_second_half) const;

  std::span<const Piece> pieces() const { return {pieces_.data(), piece_count_}; }

  std::size_t length = 0;
  std::string_view head;
  Generation generation = 0;
  std::size_t paged_bytes = 0;
  std::string_view ids;
  std::size_t tail_bytes = 0;
  std::size_t tail_offset = 0;
  Link tail = {};

 private:
  void read_pages(std::size_t body_bytes);

  std::array<Piece, most_pieces> pieces_;
  std::size_t piece_count_ = 0;
  std::string_view rest_;  // What follows the pieces.
  bool is_rest_head_ = false;
};

inline std::string_view bytes_of_ids(std::span<const PageId> ids) {
  return {reinterpret_cast<const char*>(ids.data()), ids.size_bytes()};
}

}  // namespace belga::store
