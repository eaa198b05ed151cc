#include "replay/data/starting_records.hpp"

#include <map>

#include "replay/data/filler.hpp"
#include "trace/access.hpp"

namespace belga::replayer {
namespace {

void load_from_origin(const Origin& origin, const LoadTable& load) {
  for (const std::string& name : origin.table_names()) {
    Cursor cursor = origin.table(name).value().cursor();
    load(name, [&]() -> std::optional<Record> {
      if (!cursor.next()) return std::nullopt;
      return Record{cursor.key(), cursor.value()};
    });
  }
}

void load_declared_keys(std::uint64_t keys, const DataModel& model, const LoadTable& load) {
  FillerValues values(model);
  std::span<const trace::KeyFacts* const> named;
  if (model.named_keys) named = model.named_keys->in_order();
  std::uint64_t number = 0;
  trace::StoredKey key(0);
  load("", [&]() -> std::optional<Record> {
    if (number == keys) return std::nullopt;
    key = trace::StoredKey(++number);
    while (!named.empty() && named[0]->bytes < key.bytes()) named = named.subspan(1);
    const bool is_named = !named.empty() && named[0]->bytes == key.bytes();
    return Record{key.bytes(), values.next(is_named ? named[0]->value_bytes : std::nullopt)};
  });
}

void load_traced_keys(const trace::KeyTable& keys, const trace::Recording& trace,
                      const DataModel& model, const LoadTable& load) {
  using Entry = std::pair<std::string_view, const trace::KeyFacts*>;
  std::map<std::string, std::vector<Entry>> tables{{"", {}}};
  for (const trace::KeyFacts* facts : keys.in_order()) {
    if (!exists_at_start(*facts, trace, model)) continue;
    const auto [name, key] = place_of(facts->bytes, trace, model);
    tables[name].emplace_back(key, facts);
  }
  FillerValues values(model);
  for (auto& [name, entries] : tables) {
    if (trace.has_store_keys()) {  // A key of the default table has two spellings.
      std::ranges::stable_sort(entries, {}, &Entry::first);
      const auto same_key = [](const Entry& a, const Entry& b) { return a.first == b.first; };
      entries.erase(std::unique(entries.begin(), entries.end(), same_key), entries.end());
    }
    std::span<const Entry> left = entries;
    load(name, [&]() -> std::optional<Record> {
      if (left.empty()) return std::nullopt;
      const auto [key, facts] = left[0];
      left = left.subspan(1);
      return Record{key, values.next(model.playback.has_sizes ? facts->value_bytes : std::nullopt)};
    });
  }
}

}  // namespace

void for_each_starting_table(const trace::Trace& trace, const DataModel& model,
                             const LoadTable& load) {
  if (model.origin) return load_from_origin(*model.origin, load);
  const trace::Ranks& ranks = trace::Access::ranks(trace);
  if (!ranks.table()) return load_declared_keys(ranks.keys(), model, load);
  load_traced_keys(*ranks.table(), ranks.trace(), model, load);
}

}  // namespace belga::replayer
