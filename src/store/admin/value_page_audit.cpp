#include "store/admin/value_page_audit.hpp"

#include "store/tree/value_pages.hpp"

namespace belga::store {

void ValuePageAudit::add(std::string_view key, const Piece& piece) {
  const PageId page = piece.page.page;
  const bool is_known = number(page) < live_bytes_.size() && live_bytes_[number(page)] > 0;
  if (!is_known && !visitor_.page(page, PageKind::value)) return;
  live_bytes_.resize(std::max<std::size_t>(live_bytes_.size(), number(page) + 1));
  live_bytes_[number(page)] += charge_of(key.size(), piece.bytes);

  arena_.reset();
  // In a former leaf, a piece lacks the value's head.
  const auto is_it = [&](const StoredPiece& stored) {
    return stored.key == key && stored.offset <= piece.offset &&
           stored.offset + stored.bytes == piece.offset + piece.bytes;
  };
  if (std::ranges::none_of(pieces_in(pages_, piece.page, arena_), is_it))
    throw_damaged(page, "it lacks a part of a value that refers to it");
}

void ValuePageAudit::check_ledger(const ValuePagesState& state, bool has_every_piece) {
  const auto enter = [&](Link link) {
    if (!visitor_.page(link.page, PageKind::ledger)) return false;
    const std::optional<Error> damage = damage_in([&] { pages_.read(link, PageKind::ledger); });
    if (damage) visitor_.problem(damage->what());
    has_every_piece = has_every_piece && !damage;
    return !damage;
  };
  bool agrees = true;
  std::uint64_t listed_bytes = 0;
  const auto compare = [&](std::span<const LedgerEntry> entries) {
    for (const LedgerEntry& each : entries) {
      agrees = agrees && number(each.page) < live_bytes_.size() &&
               live_bytes_[number(each.page)] == each.live_bytes;
      listed_bytes += each.live_bytes;
    }
    return true;
  };
  walk_ledger(pages_, state, 0, compare, enter);
  const auto found_bytes =
      std::accumulate(live_bytes_.begin(), live_bytes_.end(), std::uint64_t{0});
  if (has_every_piece &&
      (!agrees || listed_bytes != found_bytes || listed_bytes != state.live_bytes))
    visitor_.problem("the ledger is wrong about what is live in the value pages");
}

}  // namespace belga::store
