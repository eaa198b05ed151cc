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

void PageTable::create(Draft& draft) { draft.tree().root = new_table(draft, {}).link(); }

Draft& PageTable::draft() const {
  if (draft_ == nullptr) throw Error(ErrorCode::read_only, "a committed version cannot change");
  return *draft_;
}

std::uint64_t PageTable::ids_per_entry(const TableHeader& shape) const {
  std::uint64_t ids = 1;
  for (unsigned level = 0; level < shape.level; ++level) ids *= fan_out(shape);
  return ids;
}

std::size_t PageTable::entry_index(PageId id, const TableHeader& shape) const {
  return number(id) / ids_per_entry(shape) % fan_out(shape);
}

Link PageTable::entry(const Page& table, const TableHeader& shape, std::size_t index) {
  const std::byte* at = table.body() + sizeof(TableHeader) + index * shape.entry_bytes();
  return shape.has_notes != 0 ? load<Link>(at) : load<PageId>(at);
}

void PageTable::save_entry(const Page& table, const TableHeader& shape, std::size_t index,
                           Link link) {
  std::memcpy(table.mutable_body() + sizeof(TableHeader) + index * shape.entry_bytes(), &link,
              shape.entry_bytes());
}

Page PageTable::read_table(Link link, const TableHeader& shape) const {
  Page table = pages_.read(link, PageKind::table);
  if (load<TableHeader>(table.body()).level != shape.level) {
    throw_damaged(link.page, "it is at the wrong level");
  }
  return table;
}

PageTable::TableHeader PageTable::root_header() const {
  const auto header = load<TableHeader>(pages_.read(root_, PageKind::table).body());
  if (header.level > max_table_level) throw_damaged(root_.page, "the table is impossibly deep");
  return header;
}

Link PageTable::page_behind(PageId id) const {
  Page table = pages_.read(root_, PageKind::table);
  auto shape = load<TableHeader>(table.body());
  if (shape.level > max_table_level || number(id) >= shape.ids) {
    throw_damaged(root_.page, "its table has no id " + std::to_string(number(id)));
  }
  for (;;) {
    const Link link = entry(table, shape, entry_index(id, shape));
    if (shape.level == 0) return link;
    table.release();
    table = read_table(link, shape = shape.below());
  }
}

void PageTable::set_root_header(const TableHeader& header) {
  const Page root = draft().edit(pages_.read(root_, PageKind::table));
  save<TableHeader>(root.mutable_body(), header);
  root_ = root.link();
}

void PageTable::set_entry(PageId id, Link value) {
  TableHeader shape = root_header();
  Page table = draft().edit(pages_.read(root_, PageKind::table));
  root_ = table.link();
  for (; shape.level > 0; shape = shape.below()) {
    const std::size_t index = entry_index(id, shape);
    const Link old = entry(table, shape, index);
    Page child = old.page == no_page ? new_table(draft(), shape.below())
                                     : draft().edit(read_table(old, shape.below()));
    save_entry(table, shape, index, child.link());
    table = std::move(child);
  }
  save_entry(table, shape, entry_index(id, shape), value);
}

storage::Pin PageTable::read(PageId id) {
  return pages_.read(page_behind(id), PageKind::packed).into_body_pin();
}

storage::Pin PageTable::write(PageId id) {
  const Link old = page_behind(id);
  Page page = draft().edit(pages_.read(old, PageKind::packed));
  if (page.id() != old.page) set_entry(id, page.link());
  return std::move(page).into_body_pin();
}

storage::NewPage PageTable::allocate() {
  TableHeader header = root_header();
  PageId id = header.first_free;
  if (id != no_page) {
    header.first_free = page_behind(id).page;
  } else {
    id = PageId{header.ids++};
    if (number(id) == ids_per_entry(header) * fan_out(header)) {
      ++header.level;
      const Page root = new_table(draft(), header);
      save_entry(root, header, 0, std::exchange(root_, root.link()));
    }
  }
  set_root_header(header);
  Page page = draft().allocate(PageKind::packed);
  std::memset(page.mutable_body(), 0, page_bytes());
  set_entry(id, page.link());
  return {id, std::move(page).into_body_pin()};
}

void PageTable::free(PageId id) {
  draft().free(pages_.read(page_behind(id), PageKind::packed));
  TableHeader header = root_header();
  set_entry(id, std::exchange(header.first_free, id));
  set_root_header(header);
}

void PageTable::move_below(std::uint32_t limit) {
  bool moves_tables = false;
  visit_tables(
      [&](PageId page) { return !(moves_tables = moves_tables || number(page) >= limit); });
  const TableHeader header = root_header();
  for (std::uint32_t id = 0; id < header.ids; ++id) {
    const Link link = page_behind(PageId{id});
    if (link.note != 0 && number(link.page) >= limit) {  // Without a note it may be a free id.
      write(PageId{id});
    } else if (moves_tables && id % fan_out(header) == 0) {
      set_entry(PageId{id}, link);
    }
  }
}

void PageTable::visit_tables(const std::function<bool(PageId)>& visit) const {
  std::vector<std::pair<Link, TableHeader>> pending = {{root_, root_header()}};
  while (!pending.empty()) {
    const auto [link, shape] = pending.back();
    pending.pop_back();
    if (!visit(link.page)) continue;
    const Page table = read_table(link, shape);
    for (std::size_t i = 0; shape.level > 0 && i < fan_out(shape); ++i) {
      const Link child = entry(table, shape, i);
      if (child.page != no_page) pending.emplace_back(child, shape.below());
    }
  }
}

}  // namespace belga::store
