#include "trace/key_table.hpp"

#include <deque>
#include <memory_resource>
#include <utility>

#include "trace/limits.hpp"
#include "trace/random.hpp"
#include "trace/text.hpp"

namespace belga::trace {

// Open addressing, so that a batch can ask for all of its cache lines before it needs the first.
// With a node-based map, finding the ranks costs more than reading the trace.
struct KeyTable::State {
  struct Slot {
    std::uint64_t tag = 0;   // A number key itself, or a text key's hash.
    std::uint32_t id = 0;    // The key's place in `facts` from 1, or 0 for a free slot.
    std::uint32_t rank = 0;  // Once all keys are known.
  };

  static std::uint64_t tag_of(const Request& request) {
    return request.numeric ? request.number : std::hash<std::string_view>()(request.text);
  }

  std::size_t home_of(std::uint64_t tag) const { return mix(tag) & (slots.size() - 1); }

  void prefetch(std::span<const Request> batch, std::vector<std::uint64_t>& tags) const {
    tags.resize(batch.size());
    for (std::size_t at = 0; at < batch.size(); ++at) {
      tags[at] = tag_of(batch[at]);
      __builtin_prefetch(&slots[home_of(tags[at])]);
    }
  }

  // The key's slot, or the free one that it would take.
  std::size_t find(std::uint64_t tag, const Request& request) const {
    for (std::size_t at = home_of(tag);; at = (at + 1) & (slots.size() - 1)) {
      const Slot& slot = slots[at];
      if (slot.id == 0) return at;
      if (slot.tag == tag && (request.numeric || facts[slot.id - 1].bytes == request.text))
        return at;
    }
  }

  void count(std::uint64_t tag, const Request& request, const Details& details) {
    if (2 * facts.size() >= slots.size()) grow();
    Slot& slot = slots[find(tag, request)];
    if (slot.id == 0) slot = {tag, add(request, details)};
    if (request.op != Op::load) ++facts[slot.id - 1].requests;
  }

  std::uint32_t add(const Request& first, const Details& details) {
    if (facts.size() == max_distinct_keys) {
      throw Error(ErrorCode::limit_exceeded,
                  "the trace is over the limit of " + count_of(max_distinct_keys, "distinct key"));
    }
    const StoredKey key(first);
    const std::size_t size = key.bytes().size();
    char* const copy = static_cast<char*>(arena.allocate(std::max<std::size_t>(size, 1), 1));
    key.bytes().copy(copy, size);
    facts.push_back({{copy, size}, 0, first.value_bytes, first.op, details.is_miss});
    return facts.size();
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots, std::vector<Slot>(2 * slots.size()))) {
      if (slot.id == 0) continue;
      std::size_t at = home_of(slot.tag);
      while (slots[at].id != 0) at = (at + 1) & (slots.size() - 1);
      slots[at] = slot;
    }
  }

  void assign_ranks(bool numeric) {
    std::vector<std::pair<std::uint64_t, Slot*>> used;
    used.reserve(facts.size());
    for (Slot& slot : slots) {
      if (slot.id != 0) used.emplace_back(numeric ? slot.tag : 0, &slot);
    }
    std::sort(used.begin(), used.end(), [&](const auto& a, const auto& b) {
      return numeric ? a.first < b.first
                     : facts[a.second->id - 1].bytes < facts[b.second->id - 1].bytes;
    });
    in_order.reserve(used.size());
    for (const auto& [number, slot] : used) {
      in_order.push_back(&facts[slot->id - 1]);
      slot->rank = in_order.size();
    }
  }

  std::pmr::monotonic_buffer_resource arena;
  std::deque<KeyFacts> facts;
  std::vector<Slot> slots = std::vector<Slot>(16);
  std::vector<const KeyFacts*> in_order;
};

KeyTable::KeyTable(const Recording& trace, const ProgressHook& progress)
    : state_(std::make_unique<State>()) {
  std::vector<std::uint64_t> tags;
  std::uint64_t done = 0;
  const DetailedVisit count = [&](std::span<const Request> batch,
                                  std::span<const Details> details) {
    state_->prefetch(batch, tags);
    for (std::size_t at = 0; at < batch.size(); ++at)
      state_->count(tags[at], batch[at], details[at]);
    done += batch.size();
    if (progress) progress("finding the keys", done, trace.count(Op::load) + trace.requests());
  };
  trace.play_load({.has_sizes = true}, count);
  trace.play({.has_sizes = true}, count);
  state_->assign_ranks(trace.numeric());
}

KeyTable::KeyTable(KeyTable&&) noexcept = default;
KeyTable::~KeyTable() = default;

std::span<const KeyFacts* const> KeyTable::in_order() const { return state_->in_order; }

void KeyTable::rank(std::span<const Request> batch, std::vector<std::uint64_t>& ranks) const {
  state_->prefetch(batch, ranks);
  for (std::size_t at = 0; at < batch.size(); ++at) {
    ranks[at] = state_->slots[state_->find(ranks[at], batch[at])].rank;
  }
}

Ranks::Ranks(const Recording& trace, const ProgressHook& progress) : trace_(trace) {
  if (!trace.declared_keys()) table_.emplace(trace, progress);
}

std::uint64_t Ranks::keys() const {
  return table_ ? table_->in_order().size() : *trace_.declared_keys();
}

void Ranks::of(std::span<const Request> batch, std::vector<std::uint64_t>& ranks) const {
  if (table_) return table_->rank(batch, ranks);
  ranks.clear();
  for (const Request& request : batch) ranks.push_back(request.number);
}

void Ranks::play(const Visit& visit) const {
  std::vector<std::uint64_t> ranks;
  trace_.play([&](std::span<const Request> batch) {
    of(batch, ranks);
    visit(ranks);
  });
}

std::vector<std::uint64_t> Ranks::all() const {
  std::vector<std::uint64_t> ranks;
  ranks.reserve(trace_.requests());
  play([&](std::span<const std::uint64_t> batch) {
    ranks.insert(ranks.end(), batch.begin(), batch.end());
  });
  return ranks;
}

}  // namespace belga::trace
