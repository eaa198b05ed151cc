#include "storage/invariant.hpp"
#include "store/btree/above_leaf.hpp"
#include "store/btree/heat.hpp"
#include "store/btree/runs.hpp"
#include "store/tree/leaves.hpp"
#include "store/tree/node_writer.hpp"
#include "store/tree/overlay.hpp"

namespace belga::store {
namespace {

// Bounds the memory that a push needs.
constexpr std::size_t most_bytes_packed_together = std::size_t{256} << 10;

std::size_t dirty_bytes(std::span<const Item> lifted) {
  const std::size_t shared = prefix_bytes(lifted);
  std::size_t bytes = 0;
  for (const Item& each : lifted) bytes += is_dirty(each.tag) ? entry_bytes(each, shared) : 0;
  return bytes;
}

// Builds the children that take a stretch's place, from left to right.
class Pusher {
 public:
  Pusher(Draft& draft, TwigEditor& editor, Stretch stretch)
      : draft_(draft),
        pages_(draft.pages()),
        twig_(editor.twig()),
        arena_(editor.arena()),
        stretch_(stretch) {}

  // Leaves the twig changed, and unsaved.
  Pushed push() {
    pushed_.cost.stretch = stretch_.size();
    pushed_.damage = damage_in([this] {
      read_runs();
      if (stretch_.size() == 1) pages_.read_any_leaf(twig_.child(stretch_.first));
    });
    if (pushed_.damage) {
      keep_above(stretch_);
      pushed_.is_stuck = true;
      return pushed_;
    }
    changes_ = from_runs_;
    overlay(changes_, twig_.lifted_over(stretch_), Onto::changes);
    pushed_.cost.records = changes_.size();
    pushed_.cost.pages_above =
        pushed_.cost.runs + in_pages(dirty_bytes(twig_.lifted_over(stretch_)));
    for (std::size_t child = stretch_.first, fetched_end = child; child < stretch_.end; ++child) {
      if (child == fetched_end) fetched_end = fetch_leaves(child);
      visit(child);
    }
    pack();

    for (const auto& [page, born] : runs_) draft_.free(page, PageKind::run, born);
    std::erase_if(twig_.filters,
                  [this](const Filter& each) { return each.over.overlaps(stretch_); });
    twig_.replace(stretch_, parts_, arena_);
    twig_.filters.insert(twig_.filters.end(), filters_.begin(), filters_.end());
    return pushed_;
  }

  // Once the twig is saved: what needs more than this twig, or than plain leaves.
  void finish(Leaves leaves) const {
    for (const Item& change : one_by_one_) leaves.apply(change);
    for (const std::string_view key : in_shrunk_leaves_) leaves.merge_if_small({key});
  }

 private:
  // Neighbouring leaves that were read and freed, with their changes applied.
  struct Pile {
    std::string_view low;
    std::size_t leaves = 0;
    std::size_t filtered = 0;
    std::uint8_t filter_heat = 0;
    std::optional<std::string_view> erased = {};  // A key, if any was.
  };

  // Reads the next leaves that have changes together. Returns the child after them.
  std::size_t fetch_leaves(std::size_t child) {
    std::vector<PageId> wanted;
    for (; child < stretch_.end && wanted.size() < most_fetched_for_a_push(draft_); ++child) {
      if (!part_for(child, changes_).empty()) wanted.push_back(twig_.child(child).page);
    }
    if (wanted.size() > 1) pages_.pool().prefetch(wanted, Priority::passing);
    return child;
  }

  void read_runs() {
    std::vector<PageId> wanted;
    for (const Filter& each : twig_.filters) {
      if (each.is_run_over(stretch_)) wanted.push_back(each.run.page);
    }
    if (wanted.size() > 1 && wanted.size() <= most_fetched_for_a_push(draft_))
      pages_.pool().prefetch(wanted, Priority::passing);
    for (std::size_t i = twig_.filters.size(); i-- > 0;) {
      const Filter& run = twig_.filters[i];
      if (!run.is_run_over(stretch_)) continue;
      const RunPage page(pages_, run.run, Priority::passing);
      const Items records = page.decode(arena_);
      overlay(from_runs_, records, Onto::changes);
      runs_.emplace_back(run.run.page, page.generation());
      ++pushed_.cost.runs;
      pushed_.cost.records_in_runs += records.size();
    }
  }

  double in_pages(std::size_t bytes) const {
    return static_cast<double>(bytes) / pages_.body_bytes();
  }

  std::string_view low_of(std::size_t child) const {
    return child == 0 ? std::string_view() : twig_.separators[child - 1].key;
  }

  std::span<const Item> part_for(std::size_t child, const Items& items) const {
    const auto first =
        child == stretch_.first ? items.begin() : first_at_or_after(items, low_of(child));
    const auto end =
        child + 1 == stretch_.end ? items.end() : first_at_or_after(items, low_of(child + 1));
    return {first, std::max(first, end)};
  }

  const Filter* filter_of_leaf(std::size_t child) const {
    const auto found = std::ranges::find_if(twig_.filters, [child](const Filter& each) {
      return !each.is_run() && each.over.first == child;
    });
    return found != twig_.filters.end() ? &*found : nullptr;
  }

  Stretch last_part() const {
    return {stretch_.first + parts_.size() - 1, stretch_.first + parts_.size()};
  }

  void visit(std::size_t child) {
    const std::span<const Item> changes = part_for(child, changes_);
    if (changes.empty()) return keep(child);
    Page leaf;
    const auto read = [&] { leaf = pages_.read_any_leaf(twig_.child(child), Priority::passing); };
    if (const std::optional<Error> damage = damage_in(read)) {
      pushed_.damage = damage;
      return stay_above(child);
    }
    ++pushed_.cost.leaves;
    mark_clean(twig_, Stretch::of(child));
    records_.clear();
    Node(leaf.body()).decode(pile_arena_, records_);
    // Values outside a leaf must be freed, and a partial leaf stands for its keys alone.
    if (leaf.kind() != PageKind::leaf || is_key_leaf(twig_.child(child)) ||
        std::ranges::count(records_, Tag::overflow, &Item::tag) > 0) {
      leaf.release();
      one_by_one_.insert(one_by_one_.end(), changes.begin(), changes.end());
      return keep(child);
    }
    const std::size_t records_before = records_.size();
    const double pages_before = in_pages(node_bytes(records_));
    overlay(records_, changes);
    if (records_.size() == records_before &&
        std::ranges::count(changes, Tag::dirty_value, &Item::tag) == 0) {
      leaf.release();
      return keep_read_in_vain(child);
    }
    draft_.free(std::move(leaf));
    pushed_.cost.growth += in_pages(node_bytes(records_)) - pages_before;
    add_to_pile(child, changes);
  }

  void add_to_pile(std::size_t child, std::span<const Item> changes) {
    if (pile_.leaves++ == 0) pile_.low = low_of(child);
    piled_.insert(piled_.end(), records_.begin(), records_.end());
    if (const Filter* filter = filter_of_leaf(child)) {
      ++pile_.filtered;
      pile_.filter_heat = std::max(pile_.filter_heat, filter->heat);
    }
    const auto erase = std::ranges::find(changes, Tag::tombstone, &Item::tag);
    if (erase != changes.end()) pile_.erased = erase->key;
    if (pile_.leaves * pages_.body_bytes() >= most_bytes_packed_together) pack();
  }

  void pack() {
    if (pile_.leaves == 0) return;
    const std::vector<std::size_t> ends = cut_evenly(piled_, pages_.body_bytes());
    std::size_t first = 0;
    for (const std::size_t end : ends) {
      const std::span<const Item> records = std::span(piled_).subspan(first, end - first);
      const std::string_view low =
          first == 0 ? pile_.low
                     : arena_.keep(shortest_separator(piled_[first - 1].key, piled_[first].key));
      const Link leaf = write_leaf(draft_, LeafUse::records, records);
      parts_.push_back(separator_item(low, leaf, arena_));
      if (2 * pile_.filtered >= pile_.leaves)
        filters_.push_back({{}, last_part(), filter_of(records, arena_), pile_.filter_heat});
      first = end;
    }
    if (pile_.erased && ends.size() == 1) in_shrunk_leaves_.push_back(*pile_.erased);
    pile_ = {};
    piled_.clear();
    pile_arena_.reset();
  }

  void keep(std::size_t child) {
    pack();
    parts_.push_back(separator_item(low_of(child), twig_.child(child), arena_));
    if (const Filter* filter = filter_of_leaf(child))
      filters_.push_back({{}, last_part(), filter->bits, filter->heat});
  }

  // The erases were of keys that it lacks, and a filter will stop the next ones.
  void keep_read_in_vain(std::size_t child) {
    const std::string_view bits = filter_of(records_, arena_);
    pack();
    parts_.push_back(
        separator_item(low_of(child), with_count(twig_.child(child), records_.size()), arena_));
    filters_.push_back({{}, last_part(), bits, heat::at_base});
  }

  // The runs' records for a damaged leaf become runs over it alone.
  void stay_above(std::size_t child) {
    keep(child);
    keep_above(Stretch::of(child));
    const std::span<const Item> records = part_for(child, from_runs_);
    if (records.empty()) return;
    std::size_t first = 0;
    for (const std::size_t end : cut_evenly(records, pages_.body_bytes())) {
      filters_.push_back(
          write_run(draft_, records.subspan(first, end - first), last_part(), arena_));
      first = end;
    }
  }

  // Makes these dirty records the last to be chosen again.
  void keep_above(Stretch part) {
    for (std::size_t i = twig_.lifted_begin(part.first); i < twig_.lifted_begin(part.end); ++i) {
      if (is_dirty(twig_.lifted[i].tag)) twig_.lifted[i].heat = UINT8_MAX;
    }
  }

  Draft& draft_;
  const Pages& pages_;
  Branch& twig_;
  Arena& arena_;
  Stretch stretch_;
  Pushed pushed_;

  std::vector<std::pair<PageId, Generation>> runs_;
  Items from_runs_;
  Items changes_;
  Items records_;
  Pile pile_;
  Items piled_;
  Arena pile_arena_;

  Items parts_;
  Filters filters_;
  Items one_by_one_;
  std::vector<std::string_view> in_shrunk_leaves_;
};

}  // namespace

// Half of the frames that twigs leave, so that what is read ahead is still there when it is used.
std::size_t most_fetched_for_a_push(Draft& draft) {
  const std::size_t frames = draft.pages().pool().usable_frames();
  const std::size_t twigs = std::min<std::size_t>(frames, draft.tree().count(PageKind::inner));
  return std::clamp<std::size_t>((frames - twigs) / 2, 1, 64);
}

Pushed push_down(Draft& draft, const Directory& directory, TwigEditor& editor, Stretch children,
                 const InnerLevels::Trim& trim) {
  Pusher pusher(draft, editor, editor.twig().closed(children));
  Pushed pushed = pusher.push();
  trim(editor.twig(), draft.pages().body_bytes());
  editor.save();
  pusher.finish({draft, directory});
  return pushed;
}

}  // namespace belga::store
