#include "store/admin/inspection.hpp"

#include "storage/log.hpp"
#include "store/admin/value_page_audit.hpp"
#include "store/read/expiry.hpp"

namespace belga::store {
namespace {

// The file's pages, and a read-only store's private ones.
class PageSet {
 public:
  bool contains(PageId page) const {
    const std::vector<bool>& part = parts_[number(page) / first_private_page];
    const std::size_t index = number(page) % first_private_page;
    return index < part.size() && part[index];
  }
  void add(PageId page) {
    std::vector<bool>& part = parts_[number(page) / first_private_page];
    const std::size_t index = number(page) % first_private_page;
    part.resize(std::max(part.size(), index + 1));
    part[index] = true;
  }
  void for_each(const std::function<void(PageId)>& visit) const {
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      for (std::size_t index = 0; index < parts_[part].size(); ++index) {
        if (parts_[part][index]) visit(static_cast<PageId>(part * first_private_page + index));
      }
    }
  }

 private:
  std::array<std::vector<bool>, 2> parts_;
};

class Inspector final : public DirectoryVisitor {
 public:
  Inspector(Engine& engine, const State& state, TableId table, Inspection& report)
      : engine_(engine),
        file_(engine.file()),
        tree_(engine.tree()),
        pages_(tree_.pages()),
        state_(state),
        wanted_table_(table),
        report_(report) {}

  void run(const std::optional<FoundHeader>& header) {
    if (const std::optional<std::size_t> copy = header ? header->damaged_copy() : std::nullopt) {
      problem("header " + std::to_string(*copy + 1) +
              " of 2 is damaged; opening the store for writing repairs it");
    }
    const std::size_t header_problems = report_.problems.size();
    const std::optional<Error> damage =
        damage_in([&] { file_.for_each_live([this](PageId page) { live_.add(page); }); });
    // If a writer has replaced the bitmaps meanwhile, they are left out of account.
    const bool is_current = engine_.mirror() == nullptr || engine_.mirror()->hold().is_current();
    if (damage && is_current) problem(damage->what());
    has_map_ = !damage && is_current;
    guarded([&] {
      engine_.catalog().require(state_, wanted_table_);
      report_.is_compressed = engine_.catalog().is_compressed(state_, wanted_table_);
    });
    guarded([&] { check_saved_writes(); });
    guarded([&] { tree_.directory().walk(pages_, file_.tree().root, *this); });
    value_pages_.check_ledger(file_.tree().values, report_.problems.size() == header_problems);
    guarded([&] { count_buffered_records(); });
    // Damage hides the pages below it, which would all be listed as lost.
    if (report_.problems.size() == header_problems) check_accounts();
    summarise();
  }

  bool page(PageId page, PageKind kind) override {
    const std::string name = "page " + std::to_string(number(page));
    // Without the bitmaps, all that is known is that a page must be there to be read.
    const bool is_there =
        number(page) < report_.file_bytes / report_.page_bytes ||
        (file_.read_only() && page != no_page && number(page) >= first_private_page);
    if (has_map_ ? !live_.contains(page) : !is_there) {
      problem(name + " is in the tree, but is marked as free");
    } else if (seen_.contains(page)) {
      problem(name + " is in the tree twice");
    } else {
      seen_.add(page);
      if (kind != PageKind::saved_writes) ++counted_.count(kind);
      return true;
    }
    return false;
  }

  void gap(const Gap& gap) override {
    const bool is_sound_above = gap_checker_->enter(gap);
    counted_.key_leaves += is_key_leaf(gap.leaf) ? 1 : 0;
    if (page(gap.leaf.page, PageKind::leaf)) guarded([&] { check_leaf(gap, is_sound_above); });
  }

  void problem(const std::string& description) override {
    constexpr std::size_t max_problems = 100;
    if (report_.problems.size() < max_problems) report_.problems.push_back(description);
  }

  void figure(const std::string& name, double value) override { report_.figures[name] = value; }

 private:
  template <typename Step>
  void guarded(const Step& step) {
    if (const std::optional<Error> damage = damage_in(step)) problem(damage->what());
  }

  void check_saved_writes() {
    std::vector<PageId> pages;
    file_.saved_writes().read(file_.header(), pages);
    for (const PageId each : pages) page(each, PageKind::saved_writes);
  }

  void check_leaf(const Gap& gap, bool is_sound_above) {
    arena_.reset();
    leaf_tails_.clear();
    Items items;
    Page leaf = pages_.read(gap.leaf, PageKind::leaf, Priority::passing);
    Node(leaf.body()).decode(arena_, items);
    leaf_bytes_ += Node(leaf.body()).size_bytes();
    leaf.release();
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (!gap.holds(items[i].key))
        throw_damaged(gap.leaf.page, "a key lies outside its separators");
      if (i > 0 && items[i].key <= items[i - 1].key)
        throw_damaged(gap.leaf.page, "its keys are out of order");
      if (items[i].tag == Tag::overflow) guarded([&] { check_overflow(items[i]); });
    }
    gap_checker_->compare(gap, items);
    if (!is_sound_above) return;
    if (gap.has_newer_records)
      tree_.directory().lay_newer_records_over(pages_, gap, arena_, items, nullptr);
    const bool has_long = std::ranges::count(items, Tag::overflow, &Item::tag) > 0;
    if (records_of(gap.leaf).value_or(items.size()) != items.size() ||
        (has_long && !may_hold_references(gap.leaf))) {
      throw_damaged(gap.leaf.page, "its parent is wrong about its records");
    }
    for (const Item& item : items) {
      ValueSlot newer{value_};
      if (BufferedWrites(state_).find(item.key, newer) == Finding::unknown)
        count(item, gap.leaf.page);
    }
  }

  void count_buffered_records() {
    table_.reset();
    BufferedWrites(state_).for_each({}, nullptr, [this](const Item& write, bool /*hides_tree*/) {
      if (write.tag != Tag::tombstone) count(write, no_page);
    });
  }

  // A buffered record has no leaf, and is not packed.
  void count(const Item& item, PageId leaf) {
    const auto [table, key] = engine_.keys().split(item.key);
    if (table == TableId::catalog) {
      report_.tables += key.starts_with(Catalog::name_record) ? 1 : 0;
      return;
    }
    if (std::exchange(table_, table) != table) enter(table, leaf);
    if (is_expiring(table) && deadline_of(pages_, item, unpacker_.get()) <= now_) return;
    ++report_.records_in_all_tables;
    const bool is_long = item.tag == Tag::overflow;
    const std::size_t stored_bytes =
        is_long ? Reference(item.payload, pages_.body_bytes()).length : item.payload.size();
    if (unpacker_) unpacker_->unpack(value_of(pages_, item, long_value_), value_);
    if (table != wanted_table_) return;
    ++report_.records;
    report_.key_bytes += key.size();
    report_.value_bytes +=
        (unpacker_ ? value_.size() : stored_bytes) - (is_expiring(table) ? deadline_bytes : 0);
    report_.stored_value_bytes += stored_bytes;
  }

  void enter(TableId table, PageId leaf) {
    unpacker_.reset();
    if (leaf == no_page) return;
    if (!engine_.catalog().has(state_, table))
      throw_damaged(leaf, "it has keys of a table that does not exist");
    unpacker_ = engine_.catalog().unpacker(state_.version, table);
  }

  void check_overflow(const Item& item) {
    const Reference reference(item.payload, pages_.body_bytes());
    for (const Piece& piece : reference.pieces()) value_pages_.add(item.key, piece);
    visit_own_pages(pages_, reference, [&](std::span<const PageId> ids, PageKind kind) {
      for (const PageId id : ids) {
        if (page(id, kind))
          guarded([&] { pages_.read(link_to(id, reference.generation), kind, Priority::passing); });
      }
    });
    if (reference.tail_bytes == 0) return;
    // The other half of its page may be another record's in this leaf.
    const auto [partner, is_first] =
        leaf_tails_.emplace(reference.tail.page, reference.tail_offset);
    const bool shares_page =
        !is_first &&
        std::exchange(partner->second, SIZE_MAX) + reference.tail_offset == pages_.body_bytes() / 2;
    if (shares_page || page(reference.tail.page, PageKind::overflow)) check_tail(reference);
  }

  // Each reference is checked, since one of two may be left over from a page that was freed.
  void check_tail(const Reference& reference) const {
    const Page page = pages_.read(reference.tail, PageKind::overflow, Priority::passing);
    const std::string_view half =
        storage::text_of(page.body() + reference.tail_offset, pages_.body_bytes() / 2);
    if (half.find_first_not_of('\0', reference.tail_bytes) != std::string_view::npos)
      throw_damaged(page.id(), "it has the end of another value than the one that refers to it");
  }

  void check_accounts() {
    live_.for_each([this](PageId page) {
      if (!has_map_ || seen_.contains(page)) return;
      problem("page " + std::to_string(number(page)) +
              " is marked as used, but is not in the tree");
    });
    const auto counts = [](const TreeState& tree) {
      return std::tuple(tree.pages, tree.runs, tree.key_leaves, tree.values.pages,
                        tree.values.ledger_pages);
    };
    if (counts(counted_) != counts(file_.tree())) problem("the header's page counts are wrong");
  }

  void summarise() {
    report_.leaf_pages = counted_.count(PageKind::leaf);
    report_.upper_pages = counted_.count(PageKind::inner) + counted_.count(PageKind::table) +
                          counted_.count(PageKind::packed) + counted_.runs;
    report_.overflow_pages = counted_.count(PageKind::overflow) +
                             counted_.count(PageKind::overflow_list) +
                             counted_.count(PageKind::value) + counted_.count(PageKind::ledger);
    const std::uint64_t file_pages = report_.file_bytes / report_.page_bytes;
    const std::uint64_t used = counted_.total_pages() + file_.slots().own_pages(file_pages);
    report_.free_pages = file_pages - std::min(file_pages, used);
    report_.leaf_fill = static_cast<double>(leaf_bytes_) /
                        std::max<std::uint64_t>(report_.leaf_pages * pages_.body_bytes(), 1);
    if (counted_.values.pages > 0) figure("value_pages", counted_.values.pages);
    if (report_.index != Index::adaptive) return;
    gap_checker_->report_figures();
    figure("key_leaves", counted_.key_leaves);
  }

  Engine& engine_;
  DataFile& file_;
  const Tree& tree_;
  const Pages& pages_;
  const State& state_;
  TableId wanted_table_;
  Time now_ = engine_.time().now();
  Inspection& report_;
  bool has_map_ = false;
  PageSet live_;
  PageSet seen_;
  std::unique_ptr<GapChecker> gap_checker_ = tree_.directory().gap_checker(pages_, *this);
  std::optional<TableId> table_;
  std::shared_ptr<const Unpacker> unpacker_;
  std::string long_value_;
  std::string value_;
  std::map<PageId, std::size_t> leaf_tails_;
  ValuePageAudit value_pages_{pages_, *this};
  TreeState counted_;
  Arena arena_;
  std::uint64_t leaf_bytes_ = 0;
};

// The kernel's cache may have a sound copy of what is damaged on the disk.
class ReadingTheDisk {
 public:
  explicit ReadingTheDisk(storage::Device& device) : device_(device) {
    device.distrust_cache(true);
  }
  ~ReadingTheDisk() { device_.distrust_cache(false); }
  ReadingTheDisk(const ReadingTheDisk&) = delete;
  ReadingTheDisk& operator=(const ReadingTheDisk&) = delete;

 private:
  storage::Device& device_;
};

// Writers must be locked out, and upkeep paused.
Inspection inspect_paused(Engine& engine, TableId table, const std::optional<FoundHeader>& header) {
  const Header& stored = engine.file().header();
  Inspection report;
  report.index = static_cast<Index>(stored.index);
  report.format_version = stored.version;
  report.page_bytes = stored.page_bytes;
  report.file_bytes = engine.device().size();
  const Versions::Reading reading(engine.versions());
  Inspector(engine, reading.state(), table, report).run(header);
  return report;
}

}  // namespace

Inspection inspect(Engine& engine, Buffers buffers, TableId table) {
  const std::unique_lock turn = engine.committer().lock_out_writers();
  const Readable::Visit visit(&engine);
  const Upkeep::Pause pause(engine.upkeep());
  if (engine.mirror() != nullptr)
    return inspect_paused(engine, table, engine.mirror()->hold().found());
  try {
    if (buffers == Buffers::apply) engine.upkeep().drain_to(0);
  } catch (const Error& error) {
    storage::log(LogLevel::info, {error.what()});
  }
  return inspect_paused(engine, table, std::nullopt);
}

Inspection inspect_file(Engine& engine) {
  const std::unique_lock turn = engine.committer().lock_out_writers();
  const Readable::Visit visit(&engine);
  const Upkeep::Pause pause(engine.upkeep());
  const ReadingTheDisk reading(engine.device());
  engine.file().pager().pool().forget_clean();
  std::optional<FoundHeader> header;
  const std::optional<Error> damage = damage_in([&] {
    header = engine.mirror() != nullptr ? engine.mirror()->hold().newest_header()
                                        : read_header(engine.device(), engine.name());
  });
  Inspection found = inspect_paused(engine, TableId::main, header);
  if (damage) found.problems.insert(found.problems.begin(), damage->what());
  return found;
}

std::string_view index_name(Index index) {
  return index == Index::btree ? "btree" : index == Index::belga ? "belga" : "adaptive";
}

}  // namespace belga::store
