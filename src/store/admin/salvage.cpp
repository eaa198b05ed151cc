// Walks the last checkpoint, and lays the log over it, so that neither a damaged page nor a
// damaged record hides what the other has.
#include "store/admin/salvage.hpp"

#include <deque>
#include <unordered_set>

#include "store/admin/open.hpp"
#include "store/read/expiry.hpp"

namespace belga::store {
namespace {

class GapWalk final : public DirectoryVisitor {
 public:
  GapWalk(const Tree& tree, Link root, std::function<void(const Gap&)> on_gap)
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

class Salvager {
 public:
  Salvager(Engine& engine, SalvageVisitor& visitor)
      : engine_(engine),
        pages_(engine.tree().pages()),
        tree_(engine.file().tree()),
        visitor_(visitor) {}

  void run() {
    read_commits();
    find_orphans();
    std::optional<std::string> covered = "";  // Where the next gap should begin.
    const GapWalk walk(engine_.tree(), tree_.root, [&](const Gap& gap) {
      if (covered && *covered < gap.low) use_orphans({*covered, gap.low});
      use_gap(gap, gap.as_range());
      covered = gap.as_range().to;
    });
    if (covered) use_orphans({*covered});
    pass_on_logged(std::nullopt);
    // Only now are the tables' names known.
    for (const auto& [cause, keys] : losses_) {
      Loss loss{cause, keys.has_value()};
      if (keys && !keys->from.empty()) loss.from = named(keys->from);
      if (keys && keys->to) loss.to = named(*keys->to);
      visitor_.loss(loss);
    }
  }

 private:
  void note(const std::optional<Error>& damage, std::optional<Range> keys = std::nullopt) {
    if (damage) losses_.emplace_back(damage->what(), std::move(keys));
  }

  void read_commits() {
    const Header& header = hold_.found().header;
    std::vector<PageId> pages;
    note(damage_in([&] { commits_ = engine_.file().saved_writes().read(header, pages); }));
    note(damage_in([&] {
      const bool may_grow = hold_.has_writer();
      storage::LogPosition position = header.log_start();
      hold_.read_log(position, FencedRecords::leave,
                     [this](std::string_view batch) { commits_ += batch; });
      if (!may_grow) hold_.require_log_ends(position);
    }));
    note(damage_in([&] { logged_.add(commits_); }));
    logged_.sort();
    logged_left_ = logged_.writes();
  }

  // Passes on the logged puts before a key, or all that are left.
  void pass_on_logged(std::optional<std::string_view> before) {
    for (; !logged_left_.empty() && (!before || logged_left_.front().key < *before);
         logged_left_ = logged_left_.subspan(1)) {
      const Write& write = logged_left_.front();
      if (!write.erases) pass_on({write.key, write.value});
    }
  }

  std::string name_of(TableId table) const {
    if (table == TableId::main) return "";
    const auto known = names_.find(table);
    return known != names_.end() ? known->second
                                 : "lost-" + std::to_string(static_cast<std::uint32_t>(table));
  }

  // A separator may end inside a table's id. The catalog counts as the default table's end.
  TableKey named(const std::string& bound) const {
    for (std::string key = bound; key.size() <= bound.size() + sizeof(TableId) + 1; key += '\0') {
      std::pair<TableId, std::string_view> parts;
      if (damage_in([&] { parts = engine_.keys().split(key); })) continue;
      if (parts.first == TableId::catalog) break;
      return {name_of(parts.first), std::string(parts.second)};
    }
    return {"", std::string(max_key_bytes + 1, '\xff')};
  }

  void pass_on(Record stored) {
    std::pair<TableId, std::string_view> parts;
    const std::optional<Error> damage =
        damage_in([&] { parts = engine_.keys().split(stored.key); });
    if (damage) return note(damage);
    const auto [table, key] = parts;
    if (table == TableId::catalog) {
      const auto id =
          Catalog::id_in(key.starts_with(Catalog::id_record) ? key.substr(1) : stored.value);
      if (id && key.starts_with(Catalog::id_record)) names_[*id] = stored.value;
      if (id && key.starts_with(Catalog::name_record)) names_[*id] = key.substr(1);
      return;
    }
    if (is_expiring(table)) {
      Time deadline = never;
      if (const auto lacking = damage_in([&] { deadline = deadline_in(stored.value); }))
        return note(lacking);
      if (deadline <= engine_.time().now()) return;
      stored.value.remove_prefix(deadline_bytes);
    }
    if (std::exchange(table_, table) != table) {
      visitor_.table(name_of(table));
      if (is_expiring(table)) visitor_.deadlines_lost();
    }
    visitor_.record({key, stored.value});
  }

  // Leaves below a damaged page are still in the bitmaps. They are of no use if that page may
  // have held newer records.
  void find_orphans() {
    std::vector<bool> reached;
    std::size_t leaves = 0;
    const GapWalk walk(engine_.tree(), tree_.root, [&](const Gap& gap) {
      if (number(gap.leaf.page) >= engine_.file().header().file_pages) return;
      reached.resize(std::max<std::size_t>(reached.size(), number(gap.leaf.page) + 1));
      reached[number(gap.leaf.page)] = true;
      ++leaves;
    });
    for (const std::string& problem : walk.problems) losses_.emplace_back(problem, std::nullopt);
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
    note(damage_in([&] { engine_.file().for_each_live(adopt); }));
    if (!hold_.is_current()) return orphans_.clear();  // They may be later bitmaps.
    std::sort(orphans_.begin(), orphans_.end());
    has_every_leaf_ = leaves == tree_.count(PageKind::leaf);
  }

  void use_orphans(const Range& keys) {
    if (!has_every_leaf_) losses_.emplace_back("the pages above them are damaged", keys);
    for (; !orphans_.empty() && (!keys.to || orphans_.front().first < *keys.to);
         orphans_.pop_front()) {
      Gap gap;
      gap.leaf = orphans_.front().second;
      use_gap(gap, keys);
    }
  }

  void use_gap(const Gap& gap, const Range& keys) {
    arena_.reset();
    const auto lose = [&](const Error& damage) { lose_keys(damage, keys); };
    for (const Item& item : engine_.tree().records_of_gap(gap, arena_, Priority::passing, lose))
      use(item);
  }

  // The gaps under one run, or the keys of a table whose dictionary is lost, make one range.
  void lose_keys(const Error& damage, Range keys) {
    if (!losses_.empty() && losses_.back().first == damage.what() && losses_.back().second) {
      keys.from = std::exchange(losses_.back().second, std::nullopt).value_or(keys).from;
      losses_.pop_back();
    }
    note(damage, std::move(keys));
  }

  void use(const Item& item) {
    pass_on_logged(item.key);
    if (logged_.hides(item.key)) return;
    std::string_view value;
    const std::optional<Error> damage = damage_in([&] {
      value = value_of(pages_, item, long_value_);
      if (const Unpacker* unpacker = unpacker_for(item.key, value)) {
        unpacker->unpack(value, unpacked_);
        value = unpacked_;
      }
    });
    if (!damage) return pass_on({item.key, value});
    lose_keys(*damage, {std::string(item.key), std::string(item.key) + '\0'});
  }

  // Without its catalog a table is taken for a plain one, unless the value could be a packed one.
  const Unpacker* unpacker_for(std::string_view key, std::string_view value) {
    const TableId table = engine_.keys().split(key).first;
    if (tree_.catalogued.any_was_compressed && std::exchange(unpacked_table_, table) != table) {
      unpacker_.reset();
      lookup_damage_.reset();
      try {
        engine_.catalog().require(State::of_tree_alone(tree_.version(0)), table);
        unpacker_ = engine_.catalog().unpacker(tree_.version(0), table);
      } catch (const Error& error) {
        if (error.code() == ErrorCode::io) throw;
        lookup_damage_.emplace(ErrorCode::corruption, error.what());
      }
    }
    if (lookup_damage_ && Unpacker::may_be_packed(value)) throw Error(*lookup_damage_);
    return unpacker_.get();
  }

  Engine& engine_;
  const Pages& pages_;
  const TreeState& tree_;
  SalvageVisitor& visitor_;
  FileHold& hold_ = engine_.mirror()->hold();
  std::optional<TableId> table_;
  std::map<TableId, std::string> names_;
  std::vector<std::pair<std::string, std::optional<Range>>> losses_;
  std::string commits_;
  NetChanges logged_{engine_.keys()};
  std::span<const Write> logged_left_;
  std::deque<std::pair<std::string, PageId>> orphans_;  // By their first keys.
  bool has_every_leaf_ = false;
  Arena arena_;
  std::string long_value_;
  std::string unpacked_;
  std::optional<TableId> unpacked_table_;
  std::shared_ptr<const Unpacker> unpacker_;
  std::optional<Error> lookup_damage_;
};

}  // namespace

void salvage(std::unique_ptr<storage::Volume> volume, const Options& options,
             SalvageVisitor& visitor) {
  Options reading = options;
  reading.read_only = true;
  reading.background = false;
  const std::shared_ptr<Engine> engine = Engine::make(std::move(volume), reading);
  open_last_checkpoint(*engine);
  Salvager(*engine, visitor).run();
}

}  // namespace belga::store
