#include "store/btree/btree.hpp"

#include "store/btree/above_leaf.hpp"
#include "store/btree/path.hpp"
#include "store/btree/runs.hpp"

namespace belga::store {
namespace {

// Two gaps with the same fingerprint have as many records.
std::string fingerprint_of(const Pages& pages, const Gap& gap) {
  std::uint64_t hash = 0;
  const auto add = [&hash](std::string_view bytes, unsigned kind) {
    hash = storage::checksum(storage::bytes_of(bytes), hash + kind);
  };
  add(gap.low, 0);
  add(gap.high, 0);
  add(payload_of(gap.leaf), 0);
  Arena arena;
  const AboveLeaf above(pages, gap, arena);
  for (const Filter& each : above.runs) add(payload_of(each.run), 0);
  for (const Item& each : above.lifted) {
    if (is_dirty(each.tag)) add(each.key, static_cast<unsigned>(each.tag));
  }
  return {reinterpret_cast<const char*>(&hash), sizeof hash};
}

}  // namespace

bool BTree::lookup(Link root, std::string_view key, ValueSlot& value) const {
  return Path(pages_, root, key).read(value).found;
}

bool BTree::get(const Version& version, std::string_view key, ValueSlot& value, bool /*fetched*/) {
  const std::optional<bool> found = at_hand_.get(version.root, key, value);
  return found ? *found : lookup(version.root, key, value);
}

std::size_t BTree::get_at_hand(Link root, std::span<const std::string_view> keys,
                               std::span<std::optional<std::string>> values) const {
  std::size_t done = 0;
  while (done < keys.size()) {
    const std::size_t count = std::min(LookupsAtHand::group_keys, keys.size() - done);
    if (!at_hand_.get(root, keys.subspan(done, count), values.subspan(done, count))) break;
    done += count;
  }
  return done;
}

Link BTree::leaf_needed(Link root, std::string_view key) const {
  return Path(pages_, root, key).first_page();
}

void BTree::note_count(const Version& version, const Gap& gap, std::size_t records) {
  hints_.leave([&] {
    return Hint{Hint::Kind::count,  gap.low,       fingerprint_of(pages_, gap),
                version.generation, gap.leaf.page, records};
  });
}

void BTree::follow(Draft& draft, const Hint& hint) {
  if (hint.kind != Hint::Kind::count || draft.is_private()) return;
  Gap gap;
  directory_.locate(pages_, draft.tree().root, {hint.key}, gap);
  if (gap.leaf.page == hint.leaf && draft.is_older_than(gap.leaf, hint.generation) &&
      fingerprint_of(pages_, gap) == hint.payload)
    TwigEditor(draft, hint.key).set_leaf(with_count(gap.leaf, hint.records));
}

void BTree::give_up_if_damaged(Draft& draft, Target target) {
  Gap gap;
  directory_.locate(pages_, draft.tree().root, target, gap);
  give_up_damaged_runs(draft, *this, gap);
  Tree::give_up_if_damaged(draft, target);
}

}  // namespace belga::store
