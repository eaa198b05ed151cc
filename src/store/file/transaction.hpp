#pragma once

#include "store/file/pager.hpp"

namespace belga::store {

enum class Records { unchanged, changed };

// A private version of the tree, made by copying each page on its first change. Readers see none
// of it until commit, and destroying it without one undoes it all. It needs the writer's lock.
class Transaction {
 public:
  explicit Transaction(Pager& pager);
  ~Transaction();  // NOLINT(bugprone-exception-escape)
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;

  const Pages& pages() const { return pager_.pages(); }
  TreeState& tree() { return tree_; }
  Generation generation() const { return generation_; }

  // A new page whose body the caller must fill completely.
  Page allocate(PageKind kind) { return allocate(kind, usual_priority(kind)); }
  Page allocate(PageKind kind, Priority priority);
  // The same contents, writable. If the id differs, the caller must point the parent at it.
  Page edit(Page page);
  // The same, for a caller that fills the whole body anew.
  Page overwrite(Page page);

  void free(Page page);
  void free(PageId page, PageKind kind, Generation born);
  // Frees every page. The old tree stays readable until the commit.
  void free_all();

  void commit(Records records);
  // Makes it durable through a checkpoint, for changes that are not logged.
  void commit_by_checkpoint();

 private:
  bool is_own(const Page& page) const { return page.generation() == generation_; }
  Page reopen(const Page& page);
  void retire(PageId page, Generation born);

  Pager& pager_;
  TreeState tree_;
  Generation generation_;
  bool committed_ = false;
};

}  // namespace belga::store
