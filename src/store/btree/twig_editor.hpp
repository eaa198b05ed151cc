#pragma once

#include "store/btree/branch.hpp"
#include "store/file/draft.hpp"

namespace belga::store {

// Reads a child and checks that it is one level down, so that no descent can loop.
inline Page read_inner(const Pages& pages, Link link, std::optional<unsigned> level) {
  Page page = pages.read(link, PageKind::inner);
  if (level && InnerPage(page.body()).level() != *level)
    throw_damaged(link.page, "it is at the wrong level");
  return page;
}

// Returns the twig that covers a key, calling on_step(page, child index) for each page above it.
template <typename OnStep>
Page descend_to_twig(const Pages& pages, Link root, std::string_view key, const OnStep& on_step) {
  std::optional<unsigned> level;
  for (Link link = root;;) {
    Page page = read_inner(pages, link, level);
    const InnerPage inner(page.body());
    if (inner.level() == twig_level) return page;
    const std::size_t index = inner.child_index(key);
    on_step(page, index);
    level = inner.level() - 1;
    link = inner.child(index);
  }
}

inline Page descend_to_twig(const Pages& pages, Link root, std::string_view key) {
  return descend_to_twig(pages, root, key, [](const Page&, std::size_t) {});
}

// One change to the twig that covers a key, carried up to the root: copies, splits and merges.
class TwigEditor {
 public:
  TwigEditor(Draft& draft, std::string_view key);

  // The key's leaf as it was found.
  Link leaf() const { return leaf_; }
  std::size_t child() const { return child_; }
  bool is_leaf_outdated() const;  // Whether dirty records or runs lie above it.
  bool is_under_run() const { return has_filter(true); }
  bool has_leaf_filter() const { return has_filter(false); }
  PageId page() const { return current_; }

  // Any of these is the whole change.
  void change_in_place(const std::function<void(std::span<std::byte>)>& change);
  void set_leaf(Link leaf);
  bool try_insert_in_place(Link leaf);

  // Otherwise change the decoded twig, and save it once.
  Branch& twig();
  Arena& arena() { return arena_; }
  bool is_rightmost() const { return rightmost_; }
  // Takes in a neighbour under the same parent, the right one if there is one, unless it is
  // damaged.
  bool absorb_sibling();
  // Makes a run of the page that the twig was in, and leaves it as it is.
  Link keep_page_as_run();
  // Splits at or just after child `cut` if given, and wherever else it must.
  void save(std::optional<std::size_t> cut = std::nullopt);
  // Like save, but a twig that has become small takes in a neighbour first.
  void save_smaller();

 private:
  struct Step {
    PageId page;
    std::size_t index;  // Of the child that the path takes.
  };

  bool has_filter(bool of_run) const;
  Branch decode(PageId page);
  std::vector<Stretch> cut_twig(std::optional<std::size_t> cut);
  Items write_parts(std::optional<std::size_t> cut);
  void relink(Link child);
  void merge_if_small();

  Draft& draft_;
  const Pages& pages_;
  std::string_view key_;
  std::array<Step, max_level> path_;  // The pages above the current one.
  std::size_t depth_ = 0;
  bool rightmost_ = true;
  PageId current_;
  std::size_t child_;
  Link leaf_;
  bool has_lifted_;
  bool keeps_page_ = false;
  Arena arena_;
  std::optional<Branch> branch_;
  std::optional<Branch> parent_;
  PageId absorbed_ = no_page;
};

}  // namespace belga::store
