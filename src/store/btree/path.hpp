#pragma once

#include "store/btree/inner_page.hpp"
#include "store/tree/tree.hpp"

namespace belga::store {

// Where a key's twig sends a request. The key's newest record is the lifted one, or else in the
// first run that has it, or else in the leaf. The twig stays pinned until release().
class Path {
 public:
  enum class Naming { none, leaf };
  Path(const Pages& pages, Link root, std::string_view key, Naming naming = Naming::none);

  InnerPage twig() const { return InnerPage(twig_.body()); }
  PageId twig_page() const { return twig_.id(); }
  void release() { twig_.release(); }

  unsigned inner_reads() const { return inner_reads_; }  // What getting to the twig took.
  std::size_t child() const { return child_; }
  Link leaf() const { return leaf_; }
  // With Naming::leaf, a name that outlives copies of the page.
  std::uint32_t leaf_name() const { return leaf_name_; }
  std::optional<std::size_t> lifted() const { return lifted_; }
  std::optional<std::size_t> leaf_filter() const { return leaf_filter_; }
  bool is_under_run() const { return is_under_run_; }
  // Whether the filters show that nothing below the twig has the key.
  bool ends_in_twig() const { return run_count_ == 0 && !leaf_may_have_; }
  // The page below the twig that a lookup reads first, if any.
  Link first_page() const;
  // Whether the pages below the twig that a lookup may read are sure to be as in that generation.
  bool is_older_than(const Draft& draft, Generation generation) const;
  // For a later key. It needs the twig, which does not tell where its last leaf ends.
  bool surely_leads_to_same_leaf(std::string_view key) const;

  enum class Source { twig, run, leaf, filter };
  struct Reading {
    bool found;
    Source source;
    unsigned misses = 0;  // Of runs and the leaf.
  };
  // Releases the twig.
  Reading read(ValueSlot& value);

 private:
  static constexpr std::size_t most_runs = 32;
  void ask_filters(const StoredFilters& filters);

  const Pages& pages_;
  std::string_view key_;
  Page twig_;
  unsigned inner_reads_;
  std::size_t child_;
  Link leaf_;
  std::uint32_t leaf_name_ = 0;
  std::optional<std::size_t> lifted_;
  std::optional<std::size_t> leaf_filter_;
  bool is_last_twig_ = true;
  bool is_under_run_ = false;
  bool leaf_may_have_ = true;
  std::size_t run_count_ = 0;
  std::array<std::array<std::uint32_t, 2>, most_runs> runs_;  // Those that may have the key.
  Link run(std::size_t index) const { return {PageId{runs_[index][0]}, runs_[index][1]}; }
};

inline std::uint32_t name_of_leaf(std::string_view low_separator) {
  return static_cast<std::uint32_t>(hash_of(low_separator));
}

}  // namespace belga::store
