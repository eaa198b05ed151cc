// The part of an index above the leaves. Separators cut the key space into gaps, one per leaf.
#pragma once

#include "store/file/draft.hpp"
#include "store/tree/node.hpp"

namespace belga::store {

struct Target {
  enum class Side { at, before, last };
  std::string_view key;
  Side side = Side::at;
};

struct Gap {
  PageId leaf = no_page;
  // No separator is empty, so an empty bound stands for that end of the key space.
  std::string low;
  std::string high;
  // Whether Directory::erase accepts that bound.
  bool low_is_erasable = false;
  bool high_is_erasable = false;
  PageId next_leaf = no_page;  // A hint, where it costs nothing.
  Items lifted;                // The records of this gap that are kept above the leaf.

  bool holds(std::string_view key) const { return key >= low && (high.empty() || key < high); }
};

// What a walk over a directory reports.
class DirectoryVisitor {
 public:
  virtual ~DirectoryVisitor() = default;
  // False if the page was seen before, and must not be entered again.
  virtual bool page(PageId page, PageKind kind) = 0;
  virtual void gap(const Gap& gap) = 0;
  virtual void problem(const std::string& description) = 0;
  virtual void figure(const std::string& name, double value) = 0;
};

// A directory keeps no state: readers pass the root of their version.
class Directory {
 public:
  // Yields leaves in order with their low separators, and false after the last.
  using LeafSource = std::function<bool(std::string& separator, PageId& leaf)>;

  virtual ~Directory() = default;

  virtual PageId find(const Pages& pages, PageId root, std::string_view key) const = 0;
  virtual void locate(const Pages& pages, PageId root, Target target, Arena& arena,
                      Gap& gap) const = 0;
  virtual void walk(const Pages& pages, PageId root, DirectoryVisitor& visitor) const = 0;

  virtual void build(Draft& draft, const LeafSource& leaves) const = 0;
  // Gives the gap of `key` another leaf.
  virtual void assign(Draft& draft, std::string_view key, PageId leaf) const = 0;
  // Splits a gap; `leaf` takes the right part.
  virtual void insert(Draft& draft, std::string_view separator, PageId leaf) const = 0;
  // Joins two gaps, which keep the left one's leaf.
  virtual void erase(Draft& draft, std::string_view separator) const = 0;
};

}  // namespace belga::store
