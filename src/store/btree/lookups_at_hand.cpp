#include "store/btree/lookups_at_hand.hpp"

#include "store/btree/inner_page.hpp"

namespace belga::store {

using storage::BufferPool;
using storage::cache_line_bytes;

namespace {

// What a search reads before a cell, for records of usual size.
constexpr std::size_t head_lines = 7;

// A leaf's lines are used once, and should not push the upper pages out of the processor's cache.
[[gnu::always_inline]] inline void warm_once(const std::byte* memory, std::size_t lines) {
#pragma GCC unroll 8
  for (std::size_t i = 0; i < lines; ++i) __builtin_prefetch(memory + i * cache_line_bytes, 0, 0);
}

}  // namespace

// One lookup, in steps between which others can run.
class LookupsAtHand::Probe {
 public:
  // Goes down to the leaf's link.
  bool aim(const BufferPool::Glance& pages, Link link, std::string_view key) {
    for (unsigned above = max_level + 1; above != twig_level;) {
      const std::byte* page = pages.read(link.page);
      if (!is_as_expected(page, link, PageKind::inner)) return false;
      twig_ = page + page_layout::body;
      const InnerPage inner(twig_);
      if (inner.level() >= std::exchange(above, inner.level())) return false;
      if (above == twig_level) inner.separators().warm_around(key);
      child_ = inner.child_index(key);
      link = inner.child(child_);
    }
    link_ = link;
    const InnerPage twig(twig_);
    return !twig.has_lifted() || !(twig.find_lifted(key) || twig.has_filter(child_, true));
  }

  bool find_leaf(const BufferPool::Glance& pages) {
    return (leaf_ = pages.read(link_.page)) != nullptr;
  }
  const std::byte* page() const { return leaf_; }

  // Asks for the lines where the record would be if the leaf's keys were evenly spread. That hides
  // the second miss behind the first.
  void guess_cell(std::string_view key, std::size_t cell_bytes, std::size_t page_bytes) const {
    constexpr std::size_t lines = 5;
    const Node separators(twig_);
    const std::optional<std::size_t> records = records_of(link_);
    if (child_ == 0 || child_ == separators.count() || !records) return;
    const float before = separators.share_before(child_, key);
    const std::size_t at =
        page_layout::body + node_layout::empty_bytes + *records * node_layout::slot_bytes +
        static_cast<std::size_t>(before * static_cast<float>(*records * cell_bytes));
    const std::size_t first =
        std::clamp(at, BufferPool::head_bytes, page_bytes - 3 * cache_line_bytes);
    warm_once(leaf_ + first - 2 * cache_line_bytes + cache_line_bytes / 2, lines);
  }

  bool has_sound_leaf() const { return is_as_expected(leaf_, link_, PageKind::leaf); }
  Node leaf() const { return Node(leaf_ + page_layout::body); }

 private:
  static bool is_as_expected(const std::byte* page, Link link, PageKind kind) {
    return page != nullptr && kind_of(page) == kind && may_lead_to(link, generation_of(page));
  }

  const std::byte* twig_ = nullptr;
  std::size_t child_ = 0;
  Link link_;
  const std::byte* leaf_ = nullptr;
};

[[gnu::flatten]] std::optional<bool> LookupsAtHand::get(Link root, std::string_view key,
                                                        ValueSlot& value) const {
  if (!pool_.allows_glances()) return std::nullopt;
  const BufferPool::Glance pages(pool_);
  Probe probe;
  if (!pages || !probe.aim(pages, root, key) || !probe.find_leaf(pages)) return std::nullopt;
  warm_once(probe.page(), head_lines);
  const std::size_t cell_bytes = usual_cell_bytes_.load(std::memory_order_relaxed);
  probe.guess_cell(key, cell_bytes, pool_.page_bytes());
  if (!probe.has_sound_leaf()) return std::nullopt;
  const Node leaf = probe.leaf();
  const Position at = leaf.search(key);
  if (!at.exact) return false;
  const Cell cell = leaf.cell(at.index);
  if (cell.tag != Tag::value) return std::nullopt;
  value.assign(cell.payload);
  // Seldom, because all threads read it.
  if (at.index == 0) {
    const std::size_t mean = leaf.size_bytes() / leaf.count() - node_layout::slot_bytes;
    if (mean > cell_bytes + cell_bytes / 16 || mean < cell_bytes - cell_bytes / 16)
      usual_cell_bytes_.store(mean, std::memory_order_relaxed);
  }
  return true;
}

[[gnu::flatten]] bool LookupsAtHand::get(Link root, std::span<const std::string_view> keys,
                                         std::span<std::optional<std::string>> values) const {
  if (!pool_.allows_glances()) return false;
  const BufferPool::Glance pages(pool_);
  std::array<Probe, group_keys> probes;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (!pages || !probes[i].aim(pages, root, keys[i])) return false;
  }
  // Misses overlap only if they are close together, so each kind has a short loop of its own.
  const std::span group = std::span(probes).first(keys.size());
  bool has_all = true;
  for (Probe& each : group) has_all &= each.find_leaf(pages);
  if (!has_all) return false;
  for (const Probe& each : group) __builtin_prefetch(each.page());
  for (const Probe& each : group)
    BufferPool::warm(each.page() + cache_line_bytes, (head_lines - 1) * cache_line_bytes);
  std::array<std::size_t, group_keys> candidates;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (!probes[i].has_sound_leaf()) return false;
    candidates[i] = probes[i].leaf().first_candidate(keys[i]);
    probes[i].leaf().warm_cell(candidates[i]);
  }
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const Node leaf = probes[i].leaf();
    const Position at = leaf.search_from(candidates[i], keys[i]);
    if (!at.exact) continue;
    const Cell cell = leaf.cell(at.index);
    if (cell.tag != Tag::value) return false;
    values[i].emplace(cell.payload);
  }
  return true;
}

}  // namespace belga::store
