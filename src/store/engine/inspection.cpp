#include "store/engine/inspection.hpp"

#include "store/tree/overflow.hpp"
#include "store/tree/scan_window.hpp"

namespace belga::store {
namespace {

class Inspector final : public DirectoryVisitor {
 public:
  Inspector(Writer& writer, Inspection& report)
      : writer_(writer), pages_(writer.pager().pages()), report_(report) {}

  void run(const Tree& tree, std::optional<std::size_t> damaged_header) {
    if (damaged_header) {
      problem("header " + std::to_string(*damaged_header + 1) +
              " of 2 is damaged; opening the store for writing repairs it");
    }
    const std::size_t header_problems = report_.problems.size();
    bool has_map = false;
    guarded([&] {
      writer_.slots().for_each_live([this](PageId page) {
        live_.resize(number(page) + 1);
        live_.back() = true;
      });
      has_map = true;
    });
    if (!has_map) live_.assign(report_.file_bytes / report_.page_bytes, true);
    seen_.resize(live_.size());
    guarded([&] { tree.directory().walk(pages_, writer_.tree().root, *this); });
    // Damage hides the pages below it, which would all be listed as lost.
    if (report_.problems.size() == header_problems) check_accounts();
    summarise();
  }

  bool page(PageId page, PageKind kind) override {
    const std::string name = "page " + std::to_string(number(page));
    if (number(page) >= live_.size() || !live_[number(page)]) {
      problem(name + " is in the tree, but is marked as free");
    } else if (seen_[number(page)]) {
      problem(name + " is in the tree twice");
    } else {
      seen_[number(page)] = true;
      ++counted_.count(kind);
      return true;
    }
    return false;
  }

  void gap(const Gap& gap) override {
    if (page(gap.leaf, PageKind::leaf)) guarded([&] { check_leaf(gap); });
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

  void check_leaf(const Gap& gap) {
    arena_.reset();
    Items items;
    Page leaf = pages_.read(gap.leaf, PageKind::leaf, Priority::passing);
    Node(leaf.body()).decode(arena_, items);
    leaf_bytes_ += Node(leaf.body()).size_bytes();
    leaf.release();
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (!gap.holds(items[i].key)) throw_damaged(gap.leaf, "a key lies outside its separators");
      if (i > 0 && items[i].key <= items[i - 1].key)
        throw_damaged(gap.leaf, "its keys are out of order");
      if (items[i].tag == Tag::overflow) guarded([&] { check_overflow(items[i].payload); });
    }
    check_lifted(gap, items);
    overlay_lifted(items, gap.lifted);
    report_.records += items.size();
    for (const Item& item : items) {
      report_.key_bytes += item.key.size();
      report_.value_bytes +=
          item.tag == Tag::overflow ? overflow_length(item.payload) : item.payload.size();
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
        throw_damaged(gap.leaf, "a record differs from its lifted copy");
      }
    }
  }

  void check_overflow(std::string_view reference) {
    visit_overflow(pages_, reference, [this](std::span<const PageId> ids, PageKind kind) {
      for (const PageId id : ids) {
        if (page(id, kind)) guarded([&] { pages_.read(id, kind, Priority::passing); });
      }
    });
  }

  void check_accounts() {
    for (std::size_t page = 0; page < live_.size(); ++page) {
      if (live_[page] && !seen_[page]) {
        problem("page " + std::to_string(page) + " is marked as used, but is not in the tree");
      }
    }
    if (counted_.pages != writer_.tree().pages) problem("the header's page counts are wrong");
  }

  void summarise() {
    report_.leaf_pages = counted_.count(PageKind::leaf);
    report_.upper_pages = counted_.count(PageKind::inner) + counted_.count(PageKind::table) +
                          counted_.count(PageKind::packed);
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
  }

  Writer& writer_;
  const Pages& pages_;
  Inspection& report_;
  std::vector<bool> live_;
  std::vector<bool> seen_;
  TreeState counted_;
  Arena arena_;
  std::uint64_t leaf_bytes_ = 0;
  std::uint64_t lifted_records_ = 0;
  std::uint64_t dirty_lifted_records_ = 0;
};

}  // namespace

Inspection inspect(Writer& writer, const Tree& tree, std::optional<std::size_t> damaged_header) {
  Inspection report;
  report.index = static_cast<Index>(writer.header().index);
  report.format_version = writer.header().version;
  report.page_bytes = writer.header().page_bytes;
  report.file_bytes = writer.pager().device().size();
  Inspector(writer, report).run(tree, damaged_header);
  return report;
}

std::string_view index_name(Index index) {
  return index == Index::btree ? "btree" : index == Index::belga ? "belga" : "adaptive";
}

}  // namespace belga::store
