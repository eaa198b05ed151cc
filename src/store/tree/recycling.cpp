#include "store/tree/recycling.hpp"

#include "store/tree/leaves.hpp"
#include "store/tree/value_pages.hpp"

namespace belga::store {
namespace {

// The key's reference, and the bytes of each of its pieces in one page.
struct Owner {
  Gap gap;
  std::string reference;
  std::vector<std::string> bytes;
};

// It is empty if the key has no piece there. This only reads.
Owner find_owner(Draft& draft, const Directory& directory, std::string_view key, PageId page) {
  const Pages& pages = draft.pages();
  Owner owner;
  directory.locate(pages, draft.tree().root, {key}, owner.gap);
  Page leaf = pages.read_any_leaf(owner.gap.leaf);
  const Node node(leaf.body());
  const Position at = node.search(key);
  if (!at.exact || node.cell(at.index).tag != Tag::overflow) return owner;
  owner.reference = node.cell(at.index).payload;
  leaf.release();
  const Reference reference(owner.reference, pages.body_bytes());
  for (const Piece& piece : reference.pieces()) {
    if (piece.page.page == page)
      read_piece(pages, piece, Priority::passing, owner.bytes.emplace_back());
  }
  return owner;
}

void move_pieces(Draft& draft, const Directory& directory, std::string_view key, const Owner& owner,
                 PageId page) {
  const Reference reference(owner.reference, draft.pages().body_bytes());
  ValuePages values(draft);
  Pieces pieces;
  auto bytes = owner.bytes.begin();
  for (std::size_t left = reference.pieces().size(); const Piece& piece : reference.pieces()) {
    // A longer reference may split the leaf.
    const bool may_cut =
        owner.gap.may_rewrite_leaf && pieces.size() + left-- < Reference::most_pieces;
    if (piece.page.page != page) {
      pieces.push_back(piece);
      continue;
    }
    values.append(key, *bytes++, may_cut, pieces);
    values.release(key, piece);
  }
  Leaves(draft, directory).set_reference(key, reference.with_pieces(pieces));
}

}  // namespace

double garbage_pages(const TreeState& tree, std::size_t body_bytes) {
  return std::max(tree.values.pages - static_cast<double>(tree.values.live_bytes) / body_bytes,
                  0.0);
}

// This keeps a file within 1.6 times its data, and moves the benchmarks' table of value sizes.
// Where few values are in value pages they can have more, which lets most pages empty by
// themselves.
double garbage_allowed(const TreeState& tree, std::size_t body_bytes) {
  constexpr double per_live_page = 0.36;
  constexpr double few_pages = 8;
  const double live = static_cast<double>(tree.values.live_bytes) / body_bytes;
  const double plain_leaves = tree.count(PageKind::leaf) - tree.key_leaves;
  return per_live_page * live + std::clamp(plain_leaves / 3 - tree.runs, 0.0, live) + few_pages;
}

std::vector<PageId> emptiest_value_pages(const Pages& pages, const TreeState& tree,
                                         std::size_t count, std::uint32_t& hand) {
  // If garbage is over what is allowed, the mean page has less than this.
  const std::size_t most_live_bytes = pages.body_bytes() * 3 / 4;
  std::vector<LedgerEntry> found;
  const std::uint32_t start = hand;
  std::uint32_t stop = UINT32_MAX;
  const auto look_at = [&](std::span<const LedgerEntry> entries) {
    std::ranges::copy_if(entries, std::back_inserter(found), [&](const LedgerEntry& each) {
      return each.live_bytes < most_live_bytes && !each.is_stuck && number(each.page) < stop &&
             each.page != tree.values.open.page;
    });
    hand = number(entries.back().page) + 1;
    return found.size() < 32 * count && hand < stop;
  };
  walk_ledger(pages, tree.values, start, std::ref(look_at));
  stop = start;
  if (found.size() < 32 * count) walk_ledger(pages, tree.values, 0, std::ref(look_at));
  const auto end = found.begin() + std::min(count, found.size());
  std::ranges::partial_sort(found, end, {}, &LedgerEntry::live_bytes);
  std::vector<PageId> emptiest;
  std::transform(found.begin(), end, std::back_inserter(emptiest), std::mem_fn(&LedgerEntry::page));
  return emptiest;
}

void recycle(Draft& draft, const Directory& directory, PageId page) {
  Ledger ledger(draft);
  if (draft.tree().values.open.page == page) draft.tree().values.open = {};
  Arena arena;
  std::vector<StoredPiece> pieces;
  std::size_t live_bytes = ledger.get(page).live_bytes;
  if (live_bytes > 0) damage_in([&] { pieces = pieces_in(draft.pages(), page, arena); });
  for (const StoredPiece& piece : pieces) {
    // One that is larger than all that is live is dead, and its leaf need not be read.
    if (charge_of(piece.key.size(), piece.bytes) > live_bytes + least_head_bytes) continue;
    Owner owner;
    damage_in([&] { owner = find_owner(draft, directory, piece.key, page); });
    for (const std::string& bytes : owner.bytes)
      live_bytes -= std::min(live_bytes, charge_of(piece.key.size(), bytes.size()));
    if (!owner.bytes.empty()) move_pieces(draft, directory, piece.key, owner, page);
    if (live_bytes == 0) return;
  }
  if (live_bytes > 0) ledger.set({page, ledger.get(page).live_bytes, true});
}

}  // namespace belga::store
