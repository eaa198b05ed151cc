// Value pages hold pieces of the values of any keys, in order of arrival. Each piece is stored as
//
//   u16 the key's length, the key, u16 the piece's length, the piece
//
// and zeros follow the last. The key lets recycling find the reference. A former leaf serves as a
// value page too, just as it is.
//
// Invariants:
//  1. A page's entry in the ledger is the sum of the charges of its live pieces, and the page is
//     freed when that reaches zero.
//  2. Only the open page changes, and only after its last piece, where no reader looks. So it is
//     not copied, and its references stay true.
//  3. No checkpoint has the open page.
#pragma once

#include "store/tree/ledger.hpp"
#include "store/tree/reference.hpp"

namespace belga::store {

// What a piece counts for in the ledger, which is what it takes in a value page.
constexpr std::size_t charge_of(std::size_t key_bytes, std::size_t piece_bytes) {
  return 2 * sizeof(std::uint16_t) + key_bytes + piece_bytes;
}

// The part of such values that are cut in two, because a page ends within them.
double share_cut(std::size_t key_bytes, std::size_t value_bytes, std::size_t body_bytes);

class ValuePages {
 public:
  explicit ValuePages(Draft& draft)
      : draft_(draft), pages_(draft.pages()), state_(draft.tree().values), ledger_(draft) {}

  // Stores bytes that fit in one page, as one piece or, if allowed, two.
  void append(std::string_view key, std::string_view bytes, bool may_cut, Pieces& into);
  void release(std::string_view key, const Piece& piece);
  // Makes a value page of a leaf that the directory no longer has. Its live pieces have this
  // charge.
  void adopt(PageId leaf, std::size_t charge);

 private:
  std::size_t room_in_open_page();
  Piece write(std::string_view key, std::string_view bytes);

  Draft& draft_;
  const Pages& pages_;
  ValuePagesState& state_;
  Ledger ledger_;
};

// Appends the piece's bytes.
void read_piece(const Pages& pages, const Piece& piece, Priority priority, std::string& into);

// What a value page has, live or not. The offset is that of the bytes in its body.
struct StoredPiece {
  std::string_view key;
  std::size_t offset;
  std::size_t bytes;
};
std::vector<StoredPiece> pieces_in(const Pages& pages, Link page, Arena& arena);

}  // namespace belga::store
