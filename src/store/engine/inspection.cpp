#include "store/engine/inspection.hpp"

#include "store/tree/gap_records.hpp"
#include "store/tree/overflow.hpp"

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
  Inspector(const Inspected& store, Inspection& report)
      : store_(store), writer_(store.writer), pages_(store.tree.pages()), report_(report) {}

  void run() {
    if (store_.damaged_header) {
      problem("header " + std::to_string(*store_.damaged_header + 1) +
              " of 2 is damaged; opening the store for writing repairs it");
    }
    const std::size_t header_problems = report_.problems.size();
    const std::optional<Error> damage =
        damage_in([&] { writer_.for_each_live([this](PageId page) { live_.add(page); }); });
    const bool is_current = store_.are_bitmaps_current();
    if (damage && is_current) problem(damage->what());
    has_map_ = !damage && is_current;
    guarded([&] { report_.is_compressed = store_.catalog.require(version_, store_.table); });
    guarded([&] { store_.tree.directory().walk(pages_, writer_.tree().root, *this); });
    // Damage hides the pages below it, which would all be listed as lost.
    if (report_.problems.size() == header_problems) check_accounts();
    summarise();
  }

  bool page(PageId page, PageKind kind) override {
    const std::string name = "page " + std::to_string(number(page));
    // Without the bitmaps, all that is known is that a page must be there to be read.
    const bool is_there =
        number(page) < report_.file_bytes / report_.page_bytes ||
        (writer_.read_only() && page != no_page && number(page) >= first_private_page);
    if (has_map_ ? !live_.contains(page) : !is_there) {
      problem(name + " is in the tree, but is marked as free");
    } else if (seen_.contains(page)) {
      problem(name + " is in the tree twice");
    } else {
      seen_.add(page);
      ++counted_.count(kind);
      return true;
    }
    return false;
  }

  void gap(const Gap& gap) override {
    const bool has_sound_runs = enter_runs(gap);
    if (page(gap.leaf.page, PageKind::leaf)) guarded([&] { check_leaf(gap, has_sound_runs); });
  }

  void problem(const std::string& description) override {
    constexpr std::size_t max_problems = 100;
    if (report_.problems.size() < max_problems) report_.problems.push_back(description);
  }

  void figure(const std::string& name, double value) override { report_.figures[name] = value; }

 private:
  struct OpenRun {
    std::size_t gaps_left;
    std::optional<std::string> last_key = {};  // If it is sound.
  };

  template <typename Step>
  void guarded(const Step& step) {
    if (const std::optional<Error> damage = damage_in(step)) problem(damage->what());
  }

  // Checks the runs that begin over this gap. Returns whether all over it are sound.
  bool enter_runs(const Gap& gap) {
    std::map<PageId, OpenRun> still_open;
    bool are_sound = true;
    for (const Filter& filter : gap.runs) {
      const auto known = open_runs_.find(filter.run.page);
      const bool is_new = known == open_runs_.end() || known->second.gaps_left == 0;
      OpenRun run = is_new ? OpenRun{filter.over.size()} : known->second;
      if (is_new && page(filter.run.page, PageKind::run))
        guarded([&] { run.last_key = check_run(filter, gap); });
      if (--run.gaps_left == 0 && run.last_key && !gap.high.empty() && *run.last_key >= gap.high) {
        guarded([&] { throw_damaged(filter.run.page, "a key lies beyond its leaves"); });
      }
      are_sound = are_sound && run.last_key;
      still_open.emplace(filter.run.page, std::move(run));
    }
    open_runs_ = std::move(still_open);
    return are_sound;
  }

  // Returns its last key.
  std::string check_run(const Filter& filter, const Gap& first_gap) {
    arena_.reset();
    const Items items = RunPage(pages_, filter.run).decode(arena_);
    if (items.empty() || items.front().key < first_gap.low ||
        std::ranges::adjacent_find(items, std::greater_equal(), &Item::key) != items.end()) {
      throw_damaged(filter.run.page, "its keys are out of order");
    }
    check_filter(filter.bits, items, filter.run.page);
    records_in_runs_ += items.size();
    return std::string(items.back().key);
  }

  static void check_filter(std::string_view bits, const Items& items, PageId page) {
    for (const Item& item : items) {
      if (!may_contain(bits, hash_of(item.key))) throw_damaged(page, "its filter lacks a key");
    }
  }

  void check_leaf(const Gap& gap, bool has_sound_runs) {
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
      if (items[i].tag == Tag::overflow) guarded([&] { check_overflow(items[i].payload); });
    }
    if (!gap.leaf_filter.empty()) {
      ++leaf_filters_;
      check_filter(gap.leaf_filter, items, gap.leaf.page);
    }
    if (!has_sound_runs) return;
    overlay_runs(pages_, gap, arena_, items);
    check_lifted(gap, items);
    overlay(items, gap.lifted);
    const bool has_long = std::ranges::count(items, Tag::overflow, &Item::tag) > 0;
    if (records_of(gap.leaf).value_or(items.size()) != items.size() ||
        (has_long && !may_hold_long_values(gap.leaf))) {
      throw_damaged(gap.leaf.page, "its parent is wrong about its records");
    }
    for (const Item& item : items) count(item, gap.leaf.page);
  }

  void count(const Item& item, PageId leaf) {
    const auto [table, key] = store_.keys.split(item.key);
    if (table == TableId::catalog) {
      report_.tables += key.starts_with(Catalog::name_record) ? 1 : 0;
      return;
    }
    ++report_.records_in_all_tables;
    if (std::exchange(table_, table) != table) enter(table, leaf);
    const bool is_long = item.tag == Tag::overflow;
    const std::size_t stored_bytes =
        is_long ? Reference(item.payload, pages_.body_bytes()).length : item.payload.size();
    if (unpacker_) unpacker_->unpack(value_of(pages_, item, long_value_), value_);
    if (table != store_.table) return;
    ++report_.records;
    report_.key_bytes += key.size();
    report_.value_bytes += unpacker_ ? value_.size() : stored_bytes;
    report_.stored_value_bytes += stored_bytes;
  }

  void enter(TableId table, PageId leaf) {
    unpacker_.reset();
    try {
      unpacker_ = store_.catalog.unpacker(version_, table);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::not_found) throw;
      throw_damaged(leaf, "it has keys of a table that does not exist");
    }
  }

  void check_lifted(const Gap& gap, const Items& items) {
    for (const Item& lifted : gap.lifted) {
      ++lifted_records_;
      if (is_dirty(lifted.tag)) {
        ++dirty_lifted_records_;
        continue;
      }
      const Position at = search(items, lifted.key);
      if (!at.exact || items[at.index].tag != Tag::value ||
          items[at.index].payload != lifted.payload) {
        throw_damaged(gap.leaf.page, "a record differs from its lifted copy");
      }
    }
  }

  void check_overflow(std::string_view stored) {
    const Reference reference(stored, pages_.body_bytes());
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
    if (counted_.pages != writer_.tree().pages || counted_.runs != writer_.tree().runs)
      problem("the header's page counts are wrong");
  }

  void summarise() {
    report_.leaf_pages = counted_.count(PageKind::leaf);
    report_.upper_pages = counted_.count(PageKind::inner) + counted_.count(PageKind::table) +
                          counted_.count(PageKind::packed) + counted_.runs;
    report_.overflow_pages =
        counted_.count(PageKind::overflow) + counted_.count(PageKind::overflow_list);
    const std::uint64_t file_pages = report_.file_bytes / report_.page_bytes;
    const std::uint64_t used = counted_.total_pages() + writer_.slots().own_pages(file_pages);
    report_.free_pages = file_pages - std::min(file_pages, used);
    report_.leaf_fill = static_cast<double>(leaf_bytes_) /
                        std::max<std::uint64_t>(report_.leaf_pages * pages_.body_bytes(), 1);
    if (report_.index != Index::adaptive) return;
    figure("lifted_records", lifted_records_);
    figure("dirty_lifted_records", dirty_lifted_records_);
    figure("leaf_filters", leaf_filters_);
    figure("runs", counted_.runs);
    figure("records_in_runs", records_in_runs_);
  }

  const Inspected& store_;
  Writer& writer_;
  const Pages& pages_;
  Inspection& report_;
  bool has_map_ = false;
  PageSet live_;
  PageSet seen_;
  Version version_ = writer_.tree().version(writer_.generation());
  std::optional<TableId> table_;
  std::shared_ptr<const Unpacker> unpacker_;
  std::string long_value_;
  std::string value_;
  std::map<PageId, std::size_t> leaf_tails_;
  TreeState counted_;
  Arena arena_;
  std::uint64_t leaf_bytes_ = 0;
  std::uint64_t lifted_records_ = 0;
  std::uint64_t dirty_lifted_records_ = 0;
  std::uint64_t leaf_filters_ = 0;
  std::uint64_t records_in_runs_ = 0;
  std::map<PageId, OpenRun> open_runs_;
};

}  // namespace

Inspection inspect(const Inspected& store) {
  const Writer& writer = store.writer;
  Inspection report;
  report.index = static_cast<Index>(writer.header().index);
  report.format_version = writer.header().version;
  report.page_bytes = writer.header().page_bytes;
  report.file_bytes = writer.pager().device().size();
  Inspector(store, report).run();
  return report;
}

std::string_view index_name(Index index) {
  return index == Index::btree ? "btree" : index == Index::belga ? "belga" : "adaptive";
}

}  // namespace belga::store
