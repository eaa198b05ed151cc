// The part of an index above the leaves. Separators cut the key space into gaps, one per leaf.
#pragma once

#include "store/file/draft.hpp"
#include "store/tree/node.hpp"

namespace belga::store {

struct Target {
  enum class Side { at, before, last };

  std::string_view key;
  Side side = Side::at;

  // Whether it lies in the keys that begin at `edge`.
  bool has_passed(std::string_view edge) const {
    return side == Side::last || (side == Side::at ? edge <= key : edge < key);
  }
};

// The keys from `low` up to `high`. An empty bound stands for that end of the key space.
struct Bounds {
  std::string low = {};
  std::string high = {};

  bool holds(std::string_view key) const { return key >= low && (high.empty() || key < high); }
  bool is_around(Target target) const {
    return (low.empty() || target.has_passed(low)) && (high.empty() || !target.has_passed(high));
  }
  bool lies_in(const Range& range) const {
    return low >= range.from && (!range.to || (!high.empty() && high <= *range.to));
  }
  Range as_range() const { return {low, high.empty() ? std::nullopt : std::optional(high)}; }

  // These three can only narrow it.
  void begin_from(std::string_view key) {
    if (key > low) low = key;
  }
  void end_by(std::string_view key) {
    if (!key.empty() && (high.empty() || key < high)) high = key;
  }
  void narrow_to(const Bounds& other) {
    begin_from(other.low);
    end_by(other.high);
  }
};

// The keys of one leaf, between two separators.
struct Gap : Bounds {
  Link leaf = {};
  // Whether Directory::erase accepts that bound.
  bool low_is_erasable = false;
  bool high_is_erasable = false;
  // A directory may keep writes above the leaf, and may need the leaf to stay as it is meanwhile.
  bool has_newer_records = false;
  bool may_rewrite_leaf = true;
  Link parent = {};  // Where the leaf has one, with the leaf's place in it.
  std::size_t child = 0;
  PageId next_leaf = no_page;  // It is known only where that costs nothing.

  bool has_sibling() const { return low_is_erasable || high_is_erasable; }

  // For a gap that was located, and is not where the search should have led.
  [[noreturn]] void throw_misplaced() const {
    throw_damaged(leaf.page, "the separators above it are out of order");
  }
};

// Hears of a damaged page, in the place of an exception.
using OnDamage = std::function<void(const Error&)>;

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

// Checks what a directory keeps above its leaves, during one walk. This one has nothing to check.
class GapChecker {
 public:
  virtual ~GapChecker() = default;

  // Reports the pages that begin above this gap. Returns whether all above it are sound.
  virtual bool enter(const Gap& /*gap*/) { return true; }
  // Throws if what lies above the gap that was entered disagrees with its leaf's records.
  virtual void compare(const Gap& /*gap*/, const Items& /*leaf*/) {}
  virtual void report_figures() {}
};

// A directory keeps no state: readers pass the root of their version.
class Directory {
 public:
  // Yields leaves in order with their low separators, and false after the last.
  using LeafSource = std::function<bool(std::string& separator, Link& leaf)>;
  // Changes a leaf but not the directory. Returns its link, if it has changed it.
  using LeafChange = std::function<std::optional<Link>(Link)>;

  virtual ~Directory() = default;

  virtual Link find(const Pages& pages, Link root, std::string_view key) const = 0;
  virtual void locate(const Pages& pages, Link root, Target target, Gap& gap) const = 0;
  // Starts bringing the page just above the key's leaf into the processor's cache. It reads
  // nothing.
  virtual void warm_parent(const Pages& /*pages*/, Link /*root*/, std::string_view /*key*/) const {}
  // A short cut to the next gap of the same version. False, with the gap unchanged, if it has none.
  virtual bool advance(const Pages& /*pages*/, Gap& /*gap*/) const { return false; }
  // Whether it keeps nothing for the gap but its leaf, not even a copy of a record.
  virtual bool has_leaf_alone(const Pages& /*pages*/, const Gap& /*gap*/) const { return true; }
  // Brings a leaf's records up to date. With `on_damage`, it leaves just those that are sure.
  virtual void lay_newer_records_over(const Pages& /*pages*/, const Gap& /*gap*/, Arena& /*arena*/,
                                      Items& /*records*/, const OnDamage& /*on_damage*/) const {}
  virtual void walk(const Pages& pages, Link root, DirectoryVisitor& visitor) const = 0;
  virtual std::unique_ptr<GapChecker> gap_checker(const Pages& /*pages*/,
                                                  DirectoryVisitor& /*visitor*/) const {
    return std::make_unique<GapChecker>();
  }
  // A short cut past the gaps after `gap` that end by `to`, for as long as they are at hand and
  // `take` accepts their leaves. Returns where the next gap begins.
  virtual std::string skip_gaps(const Pages& /*pages*/, Link /*root*/, const Gap& gap,
                                const std::optional<std::string>& /*to*/,
                                const std::function<bool(Link)>& /*take*/) const {
    return gap.high;
  }

  virtual void build(Draft& draft, const LeafSource& leaves) const = 0;
  // A leaf's link counts the leaf's records; the directory allows for its newer ones.
  virtual void change_leaf(Draft& draft, std::string_view key, const LeafChange& change) const = 0;
  void assign(Draft& draft, std::string_view key, Link leaf) const {
    change_leaf(draft, key, [leaf](Link /*old*/) { return leaf; });
  }
  // Copies those of its own pages over this gap that lie from page `limit` on.
  virtual void move_below(Draft& draft, const Gap& gap, std::uint32_t limit) const = 0;
  // Tries to give the key's gap a sibling, which is a neighbour that it can be joined with.
  virtual void join_parent(Draft& /*draft*/, std::string_view /*key*/) const {}
  // Splits a gap; `leaf` takes the right part.
  virtual void insert(Draft& draft, std::string_view separator, Link leaf) const = 0;
  // Joins two gaps, which keep the left one's leaf.
  virtual void erase(Draft& draft, std::string_view separator) const = 0;
};

}  // namespace belga::store
