// Gives pages ids that stay the same when a draft copies them. A B+tree needs no such thing,
// but a packed page holds nodes with many parents, which could not all be told that it has moved.
//
// The table is a radix tree of pages, copied on write like any other. Each begins with a
// TableHeader, followed by links: to a child table, or at level 0 to the page behind an id. The
// entry of a free id holds the next free id. In a table begun in format 1, they have no notes.
#pragma once

#include "storage/page_space.hpp"
#include "store/file/draft.hpp"

namespace belga::store {

class PageTable final : public storage::PageSpace {
 public:
  // For reading one version.
  PageTable(const Pages& pages, Link root) : pages_(pages), fixed_root_(root), root_(fixed_root_) {}
  explicit PageTable(Draft& draft)
      : pages_(draft.pages()), draft_(&draft), root_(draft.tree().root) {}
  PageTable(const PageTable&) = delete;
  PageTable& operator=(const PageTable&) = delete;

  // Makes an empty table the draft's root. It hands out the id 0 first.
  static void create(Draft& draft);

  std::size_t page_bytes() const override { return pages_.body_bytes(); }
  storage::Pin read(PageId id) override;
  storage::Pin write(PageId id) override;
  storage::NewPage allocate() override;
  void free(PageId id) override;

  Link page_behind(PageId id) const;
  // Copies the tables, and the pages behind ids, that lie from page `limit` on.
  void move_below(std::uint32_t limit);
  // Enters a table page only if `visit` returns true for it.
  void visit_tables(const std::function<bool(PageId)>& visit) const;

 private:
  // As stored. The last two fields matter in the root alone.
  struct TableHeader {
    std::uint16_t level = 0;
    std::uint16_t has_notes = 1;
    std::uint32_t ids = 0;  // How many were ever handed out.
    PageId first_free = no_page;

    std::size_t entry_bytes() const { return has_notes != 0 ? sizeof(Link) : sizeof(PageId); }
    TableHeader below() const { return {static_cast<std::uint16_t>(level - 1), has_notes}; }
  };

  static Page new_table(Draft& draft, const TableHeader& header);
  std::size_t fan_out(const TableHeader& shape) const {
    return (page_bytes() - sizeof(TableHeader)) / shape.entry_bytes();
  }
  std::uint64_t ids_per_entry(const TableHeader& shape) const;
  std::size_t entry_index(PageId id, const TableHeader& shape) const;
  static Link entry(const Page& table, const TableHeader& shape, std::size_t index);
  static void save_entry(const Page& table, const TableHeader& shape, std::size_t index, Link link);
  Page read_table(Link link, const TableHeader& shape) const;
  TableHeader root_header() const;
  void set_root_header(const TableHeader& header);
  void set_entry(PageId id, Link value);
  Draft& draft() const;

  const Pages& pages_;
  Draft* draft_ = nullptr;
  Link fixed_root_ = {};
  Link& root_;
};

}  // namespace belga::store
