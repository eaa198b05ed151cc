#include "store/read/measures.hpp"

#include "store/tree/node_writer.hpp"
#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

// Offers each leaf inside the range to `take`. The others, and those that it refuses, are read.
void visit_gaps(const Tree& tree, Link root, const Range& range,
                const std::function<bool(Link)>& take,
                const std::function<void(const Gap&, std::span<const Item>)>& use_records) {
  const Pages& pages = tree.pages();
  const Directory& directory = tree.directory();
  Arena arena;
  Gap gap;
  for (std::string from = range.from; !range.to || from < *range.to; arena.reset()) {
    directory.locate(pages, root, {from}, gap);
    if (!gap.holds(from)) gap.throw_misplaced();
    if (!gap.lies_in(range) || !take(gap.leaf)) {
      use_records(gap, records_in(tree, gap, range, arena));
    }
    if (gap.high.empty()) return;
    from = std::max(directory.skip_gaps(pages, root, gap, range.to, take), gap.high);
  }
}

// Outside the leaf.
std::uint64_t long_bytes(const Pages& pages, std::span<const Item> items) {
  std::uint64_t bytes = 0;
  for (const Item& item : items) {
    if (item.tag != Tag::overflow) continue;
    const Reference reference(item.payload, pages.body_bytes());
    bytes += reference.length - reference.head.size();
  }
  return bytes;
}

// An even sample of a stream of unknown length.
class LeafSample {
 public:
  void offer(Link leaf) {
    if (offered_++ % stride_ != 0) return;
    leaves_.push_back(leaf);
    if (leaves_.size() < most_leaves) return;
    for (std::size_t i = 0; i < most_leaves / 2; ++i) leaves_[i] = leaves_[2 * i];
    leaves_.resize(most_leaves / 2);
    stride_ *= 2;
  }

  std::uint64_t long_bytes_of_all(const Tree& tree) const {
    double bytes = 0;
    for (const Link leaf : leaves_) {
      Arena arena;
      Gap gap;
      gap.leaf = leaf;
      bytes += long_bytes(tree.pages(), tree.records_of_gap(gap, arena));
    }
    return leaves_.empty() ? 0 : bytes / leaves_.size() * offered_;
  }

 private:
  static constexpr std::size_t most_leaves = 16;
  std::vector<Link> leaves_;
  std::uint64_t offered_ = 0;
  std::uint64_t stride_ = 1;
};

}  // namespace

Items records_in(const Tree& tree, const Gap& gap, const Range& range, Arena& arena) {
  Items items = tree.records_of_gap(gap, arena);
  if (range.to) items.erase(first_at_or_after(items, *range.to), items.end());
  items.erase(items.begin(), first_at_or_after(items, range.from));
  return items;
}

bool is_empty(const Tree& tree, Link root) {
  Arena arena;
  Gap gap;
  do {
    const std::string from = gap.high;
    tree.directory().locate(tree.pages(), root, {from}, gap);
    if (!gap.holds(from)) gap.throw_misplaced();
    if (!tree.records_of_gap(gap, arena).empty()) return false;
  } while (!gap.high.empty());
  return true;
}

std::uint64_t count_records(const Tree& tree, Link root, const Range& range,
                            const std::function<void(const Gap&, std::size_t)>& on_counted) {
  std::uint64_t records = 0;
  const auto take = [&](Link leaf) {
    records += records_of(leaf).value_or(0);
    return records_of(leaf).has_value();
  };
  visit_gaps(tree, root, range, take, [&](const Gap& gap, std::span<const Item> items) {
    records += items.size();
    if (gap.lies_in(range) && gap.leaf.note != 0) on_counted(gap, items.size());
  });
  return records;
}

std::uint64_t estimate_bytes(const Tree& tree, Link root, const Range& range) {
  const Pages& pages = tree.pages();
  std::uint64_t bytes = 0;
  LeafSample sample;
  const auto take = [&](Link leaf) {
    if (records_of(leaf) == 0) return true;
    bytes += pages.pool().page_bytes();
    if (may_hold_references(leaf)) sample.offer(leaf);
    return true;
  };
  visit_gaps(tree, root, range, take, [&](const Gap& /*gap*/, std::span<const Item> items) {
    bytes += items.empty() ? 0 : node_bytes(items) + long_bytes(pages, items);
  });
  return bytes + sample.long_bytes_of_all(tree);
}

}  // namespace belga::store
