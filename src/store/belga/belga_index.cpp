#include "store/belga/belga_index.hpp"

#include "store/belga/page_table.hpp"
#include "trees/separator_tree.hpp"

namespace belga::store {
namespace {

using trees::SeparatorTree;

constexpr PageId anchor{0};  // The first id of a new table.

// A separator tree with the table that it lives in.
struct Separators {
  Separators(const Pages& pages, Link root) : table(pages, root) {}
  explicit Separators(Draft& draft) : table(draft) {}

  PageTable table;
  SeparatorTree tree{table, anchor};
};

void convert(const SeparatorTree::Gap& from, Gap& to) {
  to.leaf = from.leaf;
  to.low = from.low.value_or("");
  to.high = from.high.value_or("");
  to.low_is_erasable = from.low.has_value();
  to.high_is_erasable = from.high.has_value();
}

class BelgaDirectory final : public Directory {
 public:
  Link find(const Pages& pages, Link root, std::string_view key) const override {
    return Separators(pages, root).tree.leaf(key);
  }

  void locate(const Pages& pages, Link root, Target target, Gap& gap) const override {
    const Separators separators(pages, root);
    convert(target.side == Target::Side::at       ? separators.tree.find(target.key)
            : target.side == Target::Side::before ? separators.tree.find_before(target.key)
                                                  : separators.tree.last(),
            gap);
  }

  void walk(const Pages& pages, Link root, DirectoryVisitor& visitor) const override {
    Separators separators(pages, root);
    separators.table.visit_tables([&](PageId page) { return visitor.page(page, PageKind::table); });
    for (const PageId id : separators.tree.pages()) {
      visitor.page(separators.table.page_behind(id).page, PageKind::packed);
      separators.table.read(id);
    }
    separators.tree.check();
    const SeparatorTree::Stats stats = separators.tree.stats();
    visitor.figure("preferred_paths", stats.preferred_paths);
    visitor.figure("reference_depth", stats.reference_depth);
    visitor.figure("page_fill",
                   static_cast<double>(stats.used_bytes) / (stats.pages * pages.body_bytes()));
    Gap gap;
    separators.tree.for_each_gap([&](const SeparatorTree::Gap& each) {
      convert(each, gap);
      visitor.gap(gap);
    });
  }

  void build(Draft& draft, const LeafSource& leaves) const override {
    std::string separator;
    Link leaf;
    leaves(separator, leaf);
    PageTable::create(draft);
    PageTable table(draft);
    SeparatorTree::Builder builder(SeparatorTree(table, SeparatorTree::create(table, leaf)), leaf);
    while (leaves(separator, leaf)) builder.add(separator, leaf);
    builder.finish();
  }

  void change_leaf(Draft& draft, std::string_view key, const LeafChange& change) const override {
    const Link old = find(draft.pages(), draft.tree().root, key);
    const Link leaf = change(old).value_or(old);
    if (leaf != old) Separators(draft).tree.assign(key, leaf);
  }
  // A packed page may lie over any gaps, so they all move with the first.
  void move_below(Draft& draft, const Gap& gap, std::uint32_t limit) const override {
    if (gap.low.empty()) PageTable(draft).move_below(limit);
  }
  void insert(Draft& draft, std::string_view separator, Link leaf) const override {
    Separators(draft).tree.insert(separator, leaf);
  }
  void erase(Draft& draft, std::string_view separator) const override {
    Separators(draft).tree.erase(separator);
  }
};

}  // namespace

BelgaIndex::BelgaIndex(const DataFile& file)
    : Tree(file.pager().pages(), std::make_unique<BelgaDirectory>()),
      is_read_only_(file.read_only()) {}

bool BelgaIndex::get(const Version& version, std::string_view key, ValueSlot& value,
                     bool /*fetched*/) {
  const bool found = lookup(version.root, key, value);
  Tosses& own = tosses_[storage::thread_stripe() % tosses_.size()];
  if (!is_read_only_ && coin_.heads(own.count.fetch_add(1, std::memory_order_relaxed)))
    hints_.leave([&] { return Hint{Hint::Kind::lookup, std::string(key)}; });
  return found;
}

void BelgaIndex::follow(Draft& draft, const Hint& hint) {
  path_switches_ += Separators(draft).tree.search(hint.key).switches;
}

}  // namespace belga::store
