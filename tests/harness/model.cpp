#include "harness/model.hpp"

#include "harness/unshared.hpp"

namespace belga::test {
namespace {

Digest digest_in(const std::string& table, std::string_view key, std::string_view value) {
  return digest_of(key, value) * (table.empty() ? 1 : digest_of(table, "") | 1);
}

Digest digest_at(const Place& place, std::string_view value) {
  return place.key ? digest_in(place.table, *place.key, value) : digest_of(place.table, "table");
}

}  // namespace

Digest digest_of(Cursor cursor, const std::string& table) {
  Digest digest = 0;
  for (const auto [key, value] : cursor) digest += digest_in(table, key, value);
  return digest;
}

Reader table_of(const Reader& any, const std::string& name) {
  using store::Access;
  return Access::table(any,
                       name.empty() ? store::TableId::main : Access::view(any).find_table(name));
}

Digest digest_of_tables(const Reader& store) {
  Digest digest = digest_of(store.scan());
  for (const std::string& name : store.tables())
    digest += digest_at({name, {}}, "") + digest_of(table_of(store, name).scan(), name);
  return digest;
}

Digest Model::digest_after(const Effect& effect) const {
  Digest digest = digest_;
  for (const auto& [place, value] : effect) {
    if (const auto old = values_->find(place); old != values_->end())
      digest -= digest_at(place, *old->second);
    if (value) digest += digest_at(place, *value);
  }
  return digest;
}

std::optional<std::string> Model::get(const Place& place) const {
  const auto at = values_->find(place);
  return at == values_->end() ? std::nullopt : std::optional(*at->second);
}

std::pair<Model::Values::const_iterator, Model::Values::const_iterator> Model::bounds(
    const std::string& table, const Range& range) const {
  const auto first = values_->lower_bound({table, range.from});
  if (!range.to) return {first, values_->lower_bound({table + '\0', {}})};
  return {first, *range.to <= range.from ? first : values_->lower_bound({table, range.to})};
}

std::vector<std::string> Model::keys(const std::string& table, const Range& range) const {
  std::vector<std::string> found;
  for (auto [at, end] = bounds(table, range); at != end; ++at)
    found.push_back(at->first.key.value());
  return found;
}

std::optional<std::string> Model::first_key(const std::string& table, const Range& range) const {
  const auto [first, end] = bounds(table, range);
  return first == end ? std::nullopt : first->first.key;
}

std::optional<std::string> Model::last_key(const std::string& table, const Range& range) const {
  const auto [first, end] = bounds(table, range);
  return first == end ? std::nullopt : std::prev(end)->first.key;
}

Contents Model::contents() const {
  Contents records;
  for (auto [at, end] = bounds("", {}); at != end; ++at)
    records.emplace_hint(records.end(), at->first.key.value(), *at->second);
  return records;
}

void Model::apply(const Effect& effect) {
  digest_ = digest_after(effect);
  Values& values = unshared(values_);
  for (const auto& [place, value] : effect) {
    if (const auto old = values.extract(place)) value_bytes_ -= old.mapped()->size();
    if (!value) continue;
    values.emplace(place, std::make_shared<const std::string>(*value));
    value_bytes_ += value->size();
  }
}

void add_erase(Effect& effect, const Model& model, const std::string& table, const Range& range) {
  for (std::string& key : model.keys(table, range)) effect[{table, std::move(key)}];
  for (auto at = effect.lower_bound({table, range.from});
       at != effect.end() && at->first.table == table && (!range.to || at->first.key < range.to);
       ++at) {
    at->second.reset();
  }
}

}  // namespace belga::test
