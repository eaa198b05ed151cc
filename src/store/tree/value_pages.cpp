#include "store/tree/value_pages.hpp"

#include "storage/invariant.hpp"

namespace belga::store {
namespace {

using PieceField = std::uint16_t;

// A cut costs each lookup of the value a read, and room that is left unused makes recycling dearer.
constexpr bool is_worth_a_cut(std::size_t room, std::size_t key_bytes, std::size_t body_bytes) {
  return room >= charge_of(key_bytes, body_bytes / 16);
}

Page read_value_page(const Pages& pages, Link link, Priority priority) {
  Page page = pages.follow(link, priority);
  if (page.kind() != PageKind::value && page.kind() != PageKind::leaf) throw_unexpected(page);
  return page;
}

}  // namespace

double share_cut(std::size_t key_bytes, std::size_t value_bytes, std::size_t body_bytes) {
  const std::size_t charge = charge_of(key_bytes, value_bytes);
  return is_worth_a_cut(body_bytes % charge, key_bytes, body_bytes)
             ? static_cast<double>(charge) / body_bytes
             : 0;
}

std::size_t ValuePages::room_in_open_page() {
  const PageId open = state_.open.page;
  if (open == no_page || draft_.is_durable(open) || ledger_.get(open).live_bytes == 0 ||
      damage_in([this] { pages_.read(state_.open, PageKind::value); }))
    return 0;
  return pages_.body_bytes() - state_.open_bytes;
}

void ValuePages::append(std::string_view key, std::string_view bytes, bool may_cut, Pieces& into) {
  BELGA_ASSERT(!bytes.empty() && charge_of(key.size(), bytes.size()) <= pages_.body_bytes());
  const std::size_t room = room_in_open_page();
  if (charge_of(key.size(), bytes.size()) > room) {
    if (may_cut && is_worth_a_cut(room, key.size(), pages_.body_bytes())) {
      into.push_back(write(key, bytes.substr(0, room - charge_of(key.size(), 0))));
      bytes.remove_prefix(into.back().bytes);
    }
    state_.open = draft_.link_to(draft_.allocate(PageKind::value));
    state_.open_bytes = 0;
  }
  into.push_back(write(key, bytes));
}

Piece ValuePages::write(std::string_view key, std::string_view bytes) {
  const std::size_t charge = charge_of(key.size(), bytes.size());
  const std::size_t first = std::exchange(state_.open_bytes, state_.open_bytes + charge);
  Page page = draft_.extend(state_.open);
  std::byte* at = page.mutable_body() + first;
  for (const std::string_view field : {key, bytes}) {
    save<PieceField>(at, field.size());
    at = std::ranges::copy(storage::bytes_of(field), at + sizeof(PieceField)).out;
  }
  std::memset(at, 0, pages_.body_bytes() - state_.open_bytes);
  page.release();

  const std::size_t live_before = first > 0 ? ledger_.get(state_.open.page).live_bytes : 0;
  ledger_.set({state_.open.page, live_before + charge});
  state_.live_bytes += charge;
  return {state_.open, state_.open_bytes - bytes.size(), bytes.size()};
}

void ValuePages::release(std::string_view key, const Piece& piece) {
  const std::size_t charge = charge_of(key.size(), piece.bytes);
  LedgerEntry entry = ledger_.get(piece.page.page);
  if (entry.live_bytes < charge) return;  // The ledger has been damaged.
  entry.live_bytes -= charge;
  if (entry.live_bytes == 0) draft_.free_unread(piece.page, PageKind::value);
  if (entry.live_bytes == 0 && entry.page == state_.open.page) state_.open = {};
  ledger_.set(entry);
  state_.live_bytes -= std::min<std::uint64_t>(state_.live_bytes, charge);
}

void ValuePages::adopt(PageId leaf, std::size_t charge) {
  BELGA_ASSERT(charge > 0);
  --draft_.tree().count(PageKind::leaf);
  ++draft_.tree().count(PageKind::value);
  ledger_.set({leaf, charge});
  state_.live_bytes += charge;
}

void read_piece(const Pages& pages, const Piece& piece, Priority priority, std::string& into) {
  const Page page = read_value_page(pages, piece.page, priority);
  const std::byte* const bytes = page.body() + piece.offset;
  // The open page may be written more than once in one generation.
  if (page.kind() == PageKind::value &&
      (piece.offset < charge_of(0, 0) ||
       load<PieceField>(bytes - sizeof(PieceField)) != piece.bytes))
    throw_damaged(page.id(), "it lacks a part of a value, so a write to it was lost");
  into += storage::text_of(bytes, piece.bytes);
}

std::vector<StoredPiece> pieces_in(const Pages& pages, Link link, Arena& arena) {
  const Page page = read_value_page(pages, link, Priority::passing);
  const std::string_view body = storage::text_of(page.body(), pages.body_bytes());
  std::vector<StoredPiece> pieces;
  if (page.kind() == PageKind::leaf) {
    const Node node(page.body());
    KeyBuffer buffer;
    for (std::size_t i = 0; i < node.count(); ++i) {
      const std::string_view value = node.cell(i).payload;
      pieces.push_back({arena.keep(node.key(i, buffer)),
                        static_cast<std::size_t>(value.data() - body.data()), value.size()});
    }
    return pieces;
  }
  for (std::size_t at = 0; at + charge_of(0, 0) <= body.size();) {
    const std::size_t key_bytes = load<PieceField>(&body[at]);
    const std::size_t offset = at + charge_of(key_bytes, 0);
    const std::size_t bytes =
        offset <= body.size() ? load<PieceField>(&body[offset - sizeof(PieceField)]) : 0;
    if (offset + bytes > body.size()) throw_damaged(page.id(), "its pieces do not fit together");
    if (bytes == 0) break;
    pieces.push_back({arena.keep(body.substr(at + sizeof(PieceField), key_bytes)), offset, bytes});
    at = offset + bytes;
  }
  return pieces;
}

}  // namespace belga::store
