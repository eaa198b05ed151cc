#include "store/adaptive/observer.hpp"

#include "store/btree/heat.hpp"
#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

// To the advisor a leaf's filter is one more record, which all absent keys of that leaf use.
void stand_for_filter(Use& use, std::size_t filter_bytes) {
  use.key = (std::uint64_t{use.leaf} + 1) * 0x9E3779B97F4A7C15;
  use.lifted_bytes = Filter::overhead_bytes + filter_bytes;
}

// It reads nothing, and so may have to make one up.
std::size_t place_in_leaf(const Pages& pages, Link link, std::string_view key) {
  const Page leaf(link.page, pages.pool().try_read(link.page));
  if (leaf && is_leaf(leaf.kind())) return Node(leaf.body()).search(key).index;
  return static_cast<std::uint64_t>(hash_of(key)) % (count_in(link).value_or(0) + 1);
}

}  // namespace

Observer::Observer(const Pages& pages, std::size_t memory_bytes, const TreeState& tree)
    : pages_(pages),
      now_(std::max(tree.lift_clock, 1U)),
      large_misses_(pages.pool().frames()),
      advisor_(memory_bytes - pages.pool().frames() * RecentMisses::bytes_per_frame,
               pages.body_bytes(), tree.lift_share) {}

Observer::Warming Observer::warm(const Path& to, Use& use) {
  const InnerPage twig = to.twig();
  note_separators(twig.separators());
  std::optional<std::size_t> index = to.lifted();
  if (const auto filter = to.leaf_filter(); !index && filter && to.ends_in_twig()) {
    index = twig.lifted().count() + *filter;
    stand_for_filter(use, twig.filters().bits(*filter).size());
  }
  if (!index) return Warming::none;
  const std::atomic_ref heat(twig.heats()[*index]);
  const int old = heat.load(std::memory_order_relaxed);
  const int warmed = heat::after_use(old, now_ - twig.lifted().header().link);
  if (warmed == old) return Warming::none;
  heat.store(std::min(warmed, UINT8_MAX), std::memory_order_relaxed);
  return warmed > UINT8_MAX ? Warming::needs_renewal : Warming::warmed;
}

// Once is enough for an estimate that only has to be near.
void Observer::note_separators(const Node& separators) {
  if (bytes_per_separator_.load(std::memory_order_relaxed) > 0 || separators.count() == 0) return;
  const std::size_t bytes =
      separators.size_bytes() - node_layout::empty_bytes - separators.prefix().size();
  bytes_per_separator_ = static_cast<float>(bytes) / separators.count();
}

void Observer::count_as_filter(Use& use, Link leaf) const {
  const std::size_t keys = Node(pages_.read_any_leaf(leaf, Priority::passing).body()).count();
  stand_for_filter(use, filter_bytes(keys));
}

void Observer::describe_leaf(Use& use, Link leaf, std::string_view key, std::size_t value_bytes,
                             std::optional<std::size_t> index) {
  const std::size_t body_bytes = pages_.body_bytes();
  const bool suits = ScatterPolicy::suits(key, value_bytes, body_bytes);
  use.leaf_records = count_in(leaf).value_or(0);
  if (!is_key_leaf(leaf)) {
    if (ScatterPolicy::suits(leaf) && (suits || use.scans)) use.layout = Use::Layout::large;
    return;
  }
  use.layout = Use::Layout::scattered;
  // A plain B+tree would have a leaf for every few records of this one.
  float mean = scattered_bytes_.load(std::memory_order_relaxed);
  if (suits) {
    const auto bytes = static_cast<float>(key.size() + value_bytes + node_layout::slot_bytes);
    mean = mean > 0 ? mean + (bytes - mean) / 1024 : bytes;
    scattered_bytes_.store(mean, std::memory_order_relaxed);
  }
  const std::size_t in_plain_leaf = mean > 0 ? body_bytes / mean : 1;
  use.leaf += (index ? *index : place_in_leaf(pages_, leaf, key)) / in_plain_leaf * 0x9E3779B9U;
}

Room Observer::room() const {
  return {room_frames_, plain_inner_pages_, leaves_, key_frames_, is_recycling_};
}

// The caller has the mutex.
template <typename Step>
void Observer::with_advisor(const Step& step) noexcept {
  const unsigned share_before = share();
  advisor_.set_room(room());
  try {
    step();
  } catch (const std::bad_alloc&) {
    // No request should fail for the advisor's sake.
  }
  if (share() != share_before) has_new_share_ = true;
}

void Observer::count_warming() {
  if (++warmed_this_tick_ <= advisor_.lifted_capacity() / heat::ticks_per_capacity) return;
  warmed_this_tick_ = 0;
  now_ = std::max(now_ + 1, 1U);
}

bool Observer::observe_read(const Use& use, bool warms_a_record) noexcept {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return false;
  bool gathers = false;
  with_advisor([&] {
    gathers = scattering_.book(use, advisor_.book(use), room());
    if (advisor_.is_sampled(use)) advisor_.compare_shares(use);
    if (warms_a_record) count_warming();
  });
  return gathers;
}

// A long value's pages compete for the pool as leaves do.
void Observer::observe_long_value(std::uint64_t key_hash, std::size_t value_bytes, bool missed) {
  if (is_too_long_to_cache(pages_, value_bytes)) return;
  const std::size_t pages = (value_bytes + pages_.body_bytes() / 2) / pages_.body_bytes();
  for (std::uint32_t i = 0; i < pages; ++i) {
    observe_read({.leaf = static_cast<std::uint32_t>(key_hash + i * 0x9E3779B9U),
                  .transfers = missed ? 1U : 0U});
  }
}

bool Observer::observe_write(const Use& use, bool warms_a_record, std::uint32_t arrival) noexcept {
  constexpr std::size_t most_sampled_writes = 8192;  // They take 320 KiB outside the budget.
  if (sampled_writes_.size() == most_sampled_writes) end_writes();
  const std::lock_guard lock(mutex_);
  bool gathers = false;
  with_advisor([&] {
    gathers = scattering_.book(use, advisor_.book(use), room());
    if (advisor_.is_sampled(use)) sampled_writes_.push_back({use, arrival});
    if (warms_a_record) count_warming();
  });
  return gathers;
}

std::size_t Observer::leaves_to_scatter() {
  const std::lock_guard lock(mutex_);
  return scattering_.leaves_to_scatter(room());
}

void Observer::note_scattered(std::size_t leaves, std::size_t records) {
  const std::lock_guard lock(mutex_);
  scattering_.note_scattered(leaves, records);
}

void Observer::end_writes() noexcept {
  if (sampled_writes_.empty()) return;
  std::ranges::sort(sampled_writes_, {}, &SampledWrite::arrival);
  const std::lock_guard lock(mutex_);
  with_advisor([this] {
    for (const SampledWrite& each : sampled_writes_) advisor_.compare_shares(each.use);
  });
  sampled_writes_.clear();
}

bool Observer::set_room(const Room& room) noexcept {
  // Readers load these, and would miss the processor's cache after each needless store.
  if (room_frames_ != room.frames) room_frames_ = room.frames;
  if (plain_inner_pages_ != room.plain_inner_pages) plain_inner_pages_ = room.plain_inner_pages;
  if (leaves_ != room.leaves) leaves_ = room.leaves;
  if (key_frames_ != room.key_frames) key_frames_ = room.key_frames;
  if (is_recycling_ != room.is_recycling) is_recycling_ = room.is_recycling;
  return has_new_share_ && has_new_share_.exchange(false);
}

void Observer::set_clock(const TreeState& tree) {
  const std::lock_guard lock(mutex_);
  now_ = std::max(tree.lift_clock, 1U);
}

void Observer::favour_twigs() {
  const std::lock_guard lock(mutex_);
  with_advisor([this] { advisor_.favour_twigs(); });
}

}  // namespace belga::store
