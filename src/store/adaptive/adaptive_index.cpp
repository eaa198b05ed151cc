#include "store/adaptive/adaptive_index.hpp"

#include "store/btree/above_leaf.hpp"
#include "store/tree/leaf_put.hpp"
#include "store/tree/leaves.hpp"

namespace belga::store {

AdaptiveIndex::AdaptiveIndex(const DataFile& file, std::size_t memory_bytes)
    : BTree(file.pager().pages(), trim_copies),
      file_(file),
      observer_(pages_, memory_bytes, file.tree()),
      allotment_(*this, observer_, file.read_only()),
      router_(*this, file.tree(), observer_, allotment_) {
  allotment_.plan(file.tree());
}

void AdaptiveIndex::take_stock(const TreeState& tree, bool is_new_base) noexcept {
  if (is_new_base) {
    observer_.set_clock(tree);
    allotment_.start_over();
  }
  allotment_.plan(tree);
}

// Twigs can take them with no leaf read, which the advisor would need most of them to find out.
// Where they have runs, a larger share would only push those down.
void AdaptiveIndex::expect_many_writes() {
  if (allotment_.is_learning() && file_.tree().runs == 0) observer_.favour_twigs();
}

std::size_t AdaptiveIndex::get_at_hand(Link root, std::span<const std::string_view> keys,
                                       std::span<std::optional<std::string>> values) const {
  return allotment_.is_learning() ? 0 : BTree::get_at_hand(root, keys, values);
}

bool AdaptiveIndex::get(const Version& version, std::string_view key, ValueSlot& value,
                        bool fetched) {
  if (!allotment_.is_learning()) return BTree::get(version, key, value, fetched);
  const auto reads = storage::BufferPool::reads_by_this_thread;
  Path to(pages_, version.root, key, Path::Naming::leaf);
  const std::uint64_t reads_at_twig = reads();
  Use use{.leaf = to.leaf_name(), .key = static_cast<std::uint64_t>(hash_of(key))};
  const Observer::Warming warming = observer_.warm(to, use);
  const Path::Reading reading = to.read(value);
  const std::size_t value_bytes = reading.found ? value.size : 0;
  const bool is_long = !is_short(key, value_bytes, pages_.body_bytes());
  const auto all_reads = static_cast<unsigned>(reads() - reads_at_twig);
  use.transfers = std::max(is_long ? reading.misses : all_reads, fetched ? 1U : 0U);
  use.ends_in_twig = reading.source == Path::Source::twig;
  observer_.describe_leaf(use, to.leaf(), key, value_bytes);

  const bool was_in_vain = !reading.found && reading.source == Path::Source::leaf;
  if (reading.found || reading.source == Path::Source::twig) {
    use.lifted_bytes = lifted_bytes(pages_, key, value_bytes);
  } else if (was_in_vain && !to.leaf_filter()) {
    observer_.count_as_filter(use, to.leaf());
  }
  const bool may_lift = observer_.share() > 0;
  const bool lifts = use.transfers > 0 && use.lifted_bytes > 0 && may_lift;
  if (!file_.read_only()) use.transfers += twig_transfers(to);
  if (observer_.observe_read(use, lifts || warming != Observer::Warming::none)) ask_to_gather(key);
  if (is_long && value.wants_long)
    observer_.observe_long_value(use.key, value.size, all_reads > reading.misses);

  const auto hint = [&](Hint::Kind kind, std::string payload) {
    return Hint{kind, std::string(key), std::move(payload), version.generation, to.leaf().page};
  };
  const auto plain_hint = [&] { return hint(Hint::Kind::lookup, {}); };
  if (allotment_.awaits_twig_misses()) {
    if (to.inner_reads() > 0 && allotment_.note_twig_miss()) hints_.leave(plain_hint);
  } else if (lifts && reading.found && value.size == value.bytes.size()) {
    const bool is_on_trial =
        use.lifted_bytes > pages_.body_bytes() / 8 && !observer_.was_missed_lately(use);
    hints_.leave([&] {
      return hint(is_on_trial ? Hint::Kind::record_on_trial : Hint::Kind::record, value.bytes);
    });
  } else if (lifts && was_in_vain) {
    hints_.leave([&] { return hint(Hint::Kind::absence, filter_of_leaf(pages_, to.leaf())); });
  } else if ((warming == Observer::Warming::needs_renewal && may_lift) ||
             (use.transfers > 0 && allotment_.needs_attention())) {
    hints_.leave(plain_hint);
  }
  return reading.found;
}

void AdaptiveIndex::note_scan(const Gap& gap, std::size_t passed, unsigned read_ahead) {
  if (!allotment_.is_learning() || is_key_leaf(gap.leaf)) return;
  unsigned transfers = read_ahead + (pages_.in_pool(gap.leaf) ? 0 : 1);
  bool wants_upkeep = false;
  if (!gap.may_rewrite_leaf && !file_.read_only()) {
    Arena arena;
    const Filters runs = AboveLeaf(pages_, gap, arena).runs;
    const std::size_t runs_to_read = std::ranges::count_if(
        runs, [this](const Filter& each) { return !pages_.in_pool(each.run); });
    wants_upkeep = allotment_.run_policy().note_scan(runs_to_read, runs.back().over.size());
    transfers += runs_to_read;
  }
  // No share keeps the leaves of a longer scan, which would only empty the miniatures.
  if (passed < pages_.pool().frames() / 2) {
    Use use{.leaf = name_of_leaf(gap.low), .transfers = transfers, .scans = true};
    observer_.describe_leaf(use, gap.leaf, {}, 0);
    observer_.observe_read(use);
    wants_upkeep =
        wants_upkeep || (transfers > 0 && !file_.read_only() && allotment_.needs_attention());
  }
  if (wants_upkeep) hints_.leave([&] { return Hint{Hint::Kind::scan, gap.low}; });
}

void AdaptiveIndex::note_scattered_value(const Gap& gap, std::size_t index, Record record,
                                         unsigned reads) {
  if (!allotment_.is_learning() || !is_short(record.key, record.value.size(), pages_.body_bytes()))
    return;
  Use use{.leaf = name_of_leaf(gap.low), .transfers = reads, .scans = true};
  observer_.describe_leaf(use, gap.leaf, record.key, record.value.size(), index);
  if (observer_.observe_read(use)) ask_to_gather(record.key);
}

void AdaptiveIndex::ask_to_gather(std::string_view key) {
  if (!file_.read_only()) hints_.leave([&] { return Hint{Hint::Kind::gather, std::string(key)}; });
}

// Even from the pool, a leaf that is mostly erased costs a scan time, and a queue has ever more.
void AdaptiveIndex::note_merge(const Gap& gap, std::size_t records) {
  if (gap.may_rewrite_leaf || file_.read_only() || 2 * records > count_in(gap.leaf).value_or(0))
    return;
  Arena arena;
  if (allotment_.run_policy().note_dead_leaf(AboveLeaf(pages_, gap, arena).runs.back().over.size()))
    hints_.leave([&] { return Hint{Hint::Kind::scan, gap.low}; });
}

void AdaptiveIndex::follow(Draft& draft, const Hint& hint) {
  if (hint.kind == Hint::Kind::count) return BTree::follow(draft, hint);
  Lifter lifter = allotment_.lifter(draft);
  if (hint.kind == Hint::Kind::scan) {
    lifter.lowerer().push_runs(hint.key);
  } else if (hint.kind == Hint::Kind::gather) {
    lifter.scatterer().gather(hint.key);
  } else if (observer_.share() > 0 && !allotment_.awaits_twig_misses()) {
    lifter.lift(hint);
  }
  if (allotment_.is_oversized()) lifter.joiner().shrink();
}

// Each twig is cleared only when its turn comes, and by then the copies of those before it are
// free again. So erasing needs little space, however many twigs there are.
void AdaptiveIndex::erase(Draft& draft, const Range& range) {
  if (draft.tree().lift_clock == 0) return Tree::erase(draft, range);
  Lifter lifter = allotment_.lifter(draft);
  Leaves(draft, directory_).erase(range, [&](std::string_view key) {
    lifter.lowerer().clear_twig(key, range);
  });
}

}  // namespace belga::store
