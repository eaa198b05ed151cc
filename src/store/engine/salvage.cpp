// Walks the last checkpoint, and lays the log over it, so that neither a damaged page nor a
// damaged record hides what the other has.
#include "store/engine/salvage.hpp"

#include <deque>
#include <unordered_set>

#include "store/engine/engine.hpp"
#include "store/engine/logged_changes.hpp"
#include "store/tree/overflow.hpp"
#include "store/tree/scan_window.hpp"

namespace belga::store {
namespace {

class GapWalk final : public DirectoryVisitor {
 public:
  GapWalk(const Tree& tree, PageId root, std::function<void(const Gap&)> on_gap)
      : on_gap_(std::move(on_gap)) {
    const auto walk = [&] { tree.directory().walk(tree.pages(), root, *this); };
    if (const std::optional<Error> damage = damage_in(walk)) problem(damage->what());
  }

  bool page(PageId page, PageKind /*kind*/) override { return seen.insert(page).second; }
  void gap(const Gap& gap) override { on_gap_(gap); }
  void problem(const std::string& description) override { problems.push_back(description); }
  void figure(const std::string& /*name*/, double /*value*/) override {}

  std::unordered_set<PageId> seen;
  std::vector<std::string> problems;

 private:
  std::function<void(const Gap&)> on_gap_;
};

Range keys_between(const std::string& low, const std::string& high) {
  return {low, high.empty() ? std::nullopt : std::optional(high)};
}

}  // namespace

class Salvager {
 public:
  Salvager(Engine& engine, const std::function<void(Record)>& on_record,
           const std::function<void(const Loss&)>& on_loss)
      : engine_(engine),
        pages_(engine.tree().pages()),
        tree_(engine.writer_->tree()),
        on_record_(on_record),
        on_loss_(on_loss) {}

  void run() {
    if (const std::unique_ptr<storage::Device> log = engine_.volume_->open_log()) {
      note(damage_in(
          [&] { engine_.read_log(*log, [this](std::string_view batch) { logged_.add(batch); }); }));
    }
    find_orphans();
    std::optional<std::string> covered = "";  // Where the next gap should begin.
    const GapWalk walk(engine_.tree(), tree_.root, [&](const Gap& gap) {
      if (covered && *covered < gap.low) use_orphans({*covered, gap.low});
      use_leaf(gap.leaf, gap.lifted, keys_between(gap.low, gap.high));
      covered = keys_between(gap.low, gap.high).to;
    });
    if (covered) use_orphans({*covered});
    logged_.take_puts(std::nullopt, on_record_);
  }

 private:
  void note(const std::optional<Error>& damage, std::optional<Range> keys = std::nullopt) {
    if (damage) on_loss_({damage->what(), std::move(keys)});
  }

  // Leaves below a damaged page are still in the bitmaps. They are of no use if that page may
  // have held newer records.
  void find_orphans() {
    std::vector<bool> reached;
    std::size_t leaves = 0;
    const GapWalk walk(engine_.tree(), tree_.root, [&](const Gap& gap) {
      if (number(gap.leaf) >= engine_.writer_->header().file_pages) return;
      reached.resize(std::max<std::size_t>(reached.size(), number(gap.leaf) + 1));
      reached[number(gap.leaf)] = true;
      ++leaves;
    });
    for (const std::string& problem : walk.problems) on_loss_({problem, std::nullopt});
    if (walk.problems.empty() || tree_.lift_clock != 0) return;
    const auto adopt = [&](PageId id) {
      if (number(id) < reached.size() && reached[number(id)]) return;
      damage_in([&] {
        const Page page = pages_.read_any_leaf(id, Priority::passing);
        if (page.kind() == PageKind::leaf) ++leaves;
        KeyBuffer buffer;
        const Node node(page.body());
        if (node.count() > 0) orphans_.emplace_back(node.key(0, buffer), id);
      });
    };
    note(damage_in([&] { engine_.writer_->slots().for_each_live(adopt); }));
    std::sort(orphans_.begin(), orphans_.end());
    has_every_leaf_ = leaves == tree_.count(PageKind::leaf);
  }

  void use_orphans(const Range& keys) {
    if (!has_every_leaf_) on_loss_({"the pages above them are damaged", keys});
    for (; !orphans_.empty() && (!keys.to || orphans_.front().first < *keys.to);
         orphans_.pop_front()) {
      use_leaf(orphans_.front().second, {}, keys);
    }
  }

  void use_leaf(PageId leaf, Items lifted, const Range& keys) {
    arena_.reset();
    Items items;
    const auto read = [&] {
      const Page page = pages_.read_any_leaf(leaf, Priority::passing);
      Node(page.body()).decode(arena_, items);
      if (page.kind() == PageKind::partial_leaf) throw_unexpected(page);
    };
    note(damage_in(read), keys);
    for (Item& item : lifted) item.tag = item.tag == Tag::value ? Tag::dirty_value : item.tag;
    overlay_lifted(items, lifted);
    for (const Item& item : items) use(item);
  }

  void use(const Item& item) {
    logged_.take_puts(item.key, on_record_);
    if (logged_.hides(item.key)) return;
    if (item.tag != Tag::overflow) return on_record_({item.key, item.payload});
    const std::optional<Error> damage =
        damage_in([&] { read_overflow(pages_, item.payload, long_value_); });
    if (!damage) return on_record_({item.key, long_value_});
    note(damage, Range{std::string(item.key), std::string(item.key) + '\0'});
  }

  Engine& engine_;
  const Pages& pages_;
  const TreeState& tree_;
  const std::function<void(Record)>& on_record_;
  const std::function<void(const Loss&)>& on_loss_;
  LoggedChanges logged_;
  std::deque<std::pair<std::string, PageId>> orphans_;  // By their first keys.
  bool has_every_leaf_ = false;
  Arena arena_;
  std::string long_value_;
};

void salvage(std::unique_ptr<storage::Volume> volume, const Options& options,
             const std::function<void(Record)>& on_record,
             const std::function<void(const Loss&)>& on_loss) {
  Salvager(*Engine::open_last_checkpoint(std::move(volume), options), on_record, on_loss).run();
}

}  // namespace belga::store
