#include "trace/key_table.hpp"

#include <memory_resource>
#include <unordered_map>

#include "storage/bytes.hpp"
#include "trace/limits.hpp"
#include "trace/random.hpp"
#include "trace/text.hpp"

namespace belga::trace {

struct KeyHash {
  std::size_t operator()(std::string_view bytes) const {
    return bytes.size() == sizeof(std::uint64_t) ? mix(storage::load<std::uint64_t>(bytes.data()))
                                                 : std::hash<std::string_view>()(bytes);
  }
};

struct KeyTable::State {
  KeyFacts& add(std::string_view key, const Request& first) {
    if (facts.size() == max_distinct_keys) {
      throw Error(ErrorCode::limit_exceeded,
                  "the trace is over the limit of " + count_of(max_distinct_keys, "distinct key"));
    }
    char* const copy = static_cast<char*>(arena.allocate(key.size() + 1, 1));
    const std::string_view bytes(copy, key.copy(copy, key.size()));
    const bool exists = first.op != Op::put && first.op != Op::del;
    return facts[bytes] = {bytes, 0, 0, first.value_bytes, exists};
  }

  std::pmr::monotonic_buffer_resource arena;
  std::pmr::unordered_map<std::string_view, KeyFacts, KeyHash> facts{&arena};
  std::vector<KeyFacts*> in_order;
};

KeyTable::KeyTable(const Trace& trace) : state_(std::make_unique<State>()) {
  const Trace::Visit count = [&](std::span<const Request> batch) {
    for (const Request& request : batch) {
      const StoredKey key(request);
      const auto known = state_->facts.find(key.bytes());
      const bool is_new = known == state_->facts.end();
      KeyFacts& facts = is_new ? state_->add(key.bytes(), request) : known->second;
      if (is_new) state_->in_order.push_back(&facts);
      if (request.op != Op::load) ++facts.requests;
    }
  };
  trace.play_load(count);
  trace.play(count);
  std::sort(state_->in_order.begin(), state_->in_order.end(),
            [](const KeyFacts* a, const KeyFacts* b) { return a->bytes < b->bytes; });
  std::uint64_t rank = 0;
  for (KeyFacts* facts : state_->in_order) facts->rank = ++rank;
}

KeyTable::KeyTable(KeyTable&&) noexcept = default;
KeyTable::~KeyTable() = default;

std::span<const KeyFacts* const> KeyTable::in_order() const {
  return {state_->in_order.data(), state_->in_order.size()};
}

std::uint64_t KeyTable::rank_of(const Request& request) const {
  return state_->facts.at(StoredKey(request).bytes()).rank;
}

Ranks::Ranks(const Trace& trace) : trace_(trace) {
  if (!trace.declared_keys()) table_.emplace(trace);
}

std::uint64_t Ranks::keys() const {
  return table_ ? table_->in_order().size() : *trace_.declared_keys();
}

void Ranks::play(const Visit& visit) const {
  std::vector<std::uint64_t> ranks;
  trace_.play([&](std::span<const Request> batch) {
    ranks.clear();
    for (const Request& request : batch) ranks.push_back(of(request));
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
