#pragma once

#include "store/file/data_file.hpp"

namespace belga::store {

// A private version of the tree, made by copying each page on its first change. Readers see none
// of it until it is committed, and destroying it before that undoes it all. Each change is
// noted before it is made, so that undoing needs neither memory nor a read.
class Draft {
 public:
  // Needs the data file's lock. No page that it makes gets a lower priority than `least`.
  explicit Draft(DataFile& file, Priority least = Priority::passing);
  ~Draft();
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  const Pages& pages() const { return pages_; }
  bool is_private() const { return file_.read_only(); }  // Its pages can never leave the pool.
  TreeState& tree() { return tree_; }
  std::uint64_t new_pages() const { return new_pages_; }
  Generation generation() const { return generation_; }
  Version version() const { return tree_.version(generation_); }
  // Its commit also replaces the write buffers.
  const Backlog& backlog() const { return backlog_ ? *backlog_ : file_.backlog(); }
  void set_backlog(Backlog backlog) { backlog_ = std::move(backlog); }

  // To one of its own pages, pinned or not.
  Link link_to(const Page& page) const { return store::link_to(page.id(), generation_); }

  // Whether the linked page is sure to be as it was in that generation. It reads nothing.
  bool is_older_than(Link link, Generation generation) const;

  // A new page whose body the caller must fill completely.
  Page allocate(PageKind kind) { return allocate(kind, usual_priority(kind)); }
  Page allocate(PageKind kind, Priority priority);
  // The same contents, writable. If the id differs, the caller must point the parent at it.
  Page edit(Page page, Priority least = Priority::normal);
  // The same, for a caller that fills the whole body anew.
  Page overwrite(Page page, Priority least = Priority::normal);
  // The page itself, writable, for bytes that no reader will look at before the commit. They stay
  // if there is none. The last checkpoint must not have the page.
  Page extend(Link link);
  bool is_durable(PageId page) const { return file_.slots_.is_durable(page); }

  void free(Page page);
  void free(PageId page, PageKind kind, Generation born);
  // Reads the page only if it cannot otherwise tell whether a snapshot has it.
  void free_unread(Link link, PageKind kind);
  // Frees every page. The old tree stays readable until the commit.
  void free_all();

 private:
  friend class DataFile;
  bool is_empty() const { return file_.born_.empty() && replaced_.empty(); }
  bool is_own(const Page& page) const { return page.generation() == generation_; }
  Generation birth_of(PageId page) const;
  Page reopen(const Page& page);
  void retire(PageId page, Generation born);

  DataFile& file_;
  const Pages& pages_;
  TreeState tree_;
  Generation generation_;
  Priority least_priority_;
  RetiredList replaced_;
  std::uint64_t new_pages_ = 0;
  std::optional<Backlog> backlog_;
};

}  // namespace belga::store
