#include "store/belga/page_table.hpp"

namespace belga::store {
namespace {
constexpr std::uint32_t max_table_level = 3;  // Four levels cover 2^32 ids.
}

Page PageTable::new_table(Draft& draft, const TableHeader& header) {
  Page table = draft.allocate(PageKind::table);
  std::memset(table.mutable_body(), 0xFF, draft.pages().body_bytes());  // All no_page.
  save<TableHeader>(table.mutable_body(), header);
  return table;
}

void PageTable::create(Draft& draft) { draft.tree().root = new_table(draft, {}).id(); }

Draft& PageTable::draft() const {
  if (draft_ == nullptr) throw Error(ErrorCode::read_only, "a committed version cannot change");
  return *draft_;
}

std::uint64_t PageTable::ids_per_entry(std::uint32_t level) const {
  std::uint64_t ids = 1;
  while (level-- > 0) ids *= fan_out();
  return ids;
}

std::size_t PageTable::entry_offset(PageId id, std::uint32_t level) const {
  return sizeof(TableHeader) + number(id) / ids_per_entry(level) % fan_out() * sizeof(PageId);
}

Page PageTable::read_table(PageId page, std::uint32_t level) const {
  Page table = pages_.read(page, PageKind::table);
  if (load<TableHeader>(table.body()).level != level)
    throw_damaged(page, "it is at the wrong level");
  return table;
}

PageTable::TableHeader PageTable::root_header() const {
  const auto header = load<TableHeader>(pages_.read(root_, PageKind::table).body());
  if (header.level > max_table_level) throw_damaged(root_, "the table is impossibly deep");
  return header;
}

PageId PageTable::page_behind(PageId id) const {
  Page table = pages_.read(root_, PageKind::table);
  const auto header = load<TableHeader>(table.body());
  if (header.level > max_table_level || number(id) >= header.ids) {
    throw_damaged(root_, "its table has no id " + std::to_string(number(id)));
  }
  for (std::uint32_t level = header.level;; --level) {
    const auto entry = load<PageId>(table.body() + entry_offset(id, level));
    if (level == 0) return entry;
    table.release();
    table = read_table(entry, level - 1);
  }
}

void PageTable::set_root_header(const TableHeader& header) {
  const Page root = draft().edit(pages_.read(root_, PageKind::table));
  save<TableHeader>(root.mutable_body(), header);
  root_ = root.id();
}

void PageTable::set_entry(PageId id, PageId value) {
  std::uint32_t level = root_header().level;
  Page table = draft().edit(pages_.read(root_, PageKind::table));
  root_ = table.id();
  for (; level > 0; --level) {
    std::byte* entry = table.mutable_body() + entry_offset(id, level);
    Page child = load<PageId>(entry) == no_page
                     ? new_table(draft(), {.level = level - 1})
                     : draft().edit(read_table(load<PageId>(entry), level - 1));
    save<PageId>(entry, child.id());
    table = std::move(child);
  }
  save<PageId>(table.mutable_body() + entry_offset(id, 0), value);
}

storage::Pin PageTable::read(PageId id) {
  return pages_.read(page_behind(id), PageKind::packed).into_body_pin();
}

storage::Pin PageTable::write(PageId id) {
  const PageId old = page_behind(id);
  Page page = draft().edit(pages_.read(old, PageKind::packed));
  if (page.id() != old) set_entry(id, page.id());
  return std::move(page).into_body_pin();
}

storage::NewPage PageTable::allocate() {
  TableHeader header = root_header();
  PageId id = header.first_free;
  if (id != no_page) {
    header.first_free = page_behind(id);
  } else {
    id = PageId{header.ids++};
    if (number(id) == ids_per_entry(header.level + 1)) {
      ++header.level;
      const Page root = new_table(draft(), header);
      save<PageId>(root.mutable_body() + sizeof(TableHeader), std::exchange(root_, root.id()));
    }
  }
  set_root_header(header);
  Page page = draft().allocate(PageKind::packed);
  std::memset(page.mutable_body(), 0, page_bytes());
  set_entry(id, page.id());
  return {id, std::move(page).into_body_pin()};
}

void PageTable::free(PageId id) {
  draft().free(pages_.read(page_behind(id), PageKind::packed));
  TableHeader header = root_header();
  set_entry(id, std::exchange(header.first_free, id));
  set_root_header(header);
}

void PageTable::visit_tables(const std::function<bool(PageId)>& visit) const {
  std::vector<std::pair<PageId, std::uint32_t>> pending = {{root_, root_header().level}};
  while (!pending.empty()) {
    const auto [page, level] = pending.back();
    pending.pop_back();
    if (!visit(page)) continue;
    const Page table = read_table(page, level);
    for (std::size_t i = 0; level > 0 && i < fan_out(); ++i) {
      const auto child = load<PageId>(table.body() + sizeof(TableHeader) + i * sizeof(PageId));
      if (child != no_page) pending.emplace_back(child, level - 1);
    }
  }
}

}  // namespace belga::store
