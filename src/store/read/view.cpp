#include "store/read/view.hpp"

#include "store/read/expiry.hpp"
#include "store/read/scanner.hpp"

namespace belga::store {
namespace {

bool lies_in(std::string_view key, const std::string& buffer) {
  return reinterpret_cast<std::uintptr_t>(key.data()) -
             reinterpret_cast<std::uintptr_t>(buffer.data()) <=
         buffer.capacity();
}

// With no table after the default one its range has no end, and so cuts no leaf.
Range stored_range(const Readable& store, const State& state, TableId table, const Range& range) {
  store.catalog().require(state, table);
  Range stored = store.keys().stored(table, range);
  if (!range.to && !Catalog::may_have_records(state)) stored.to.reset();
  return stored;
}

}  // namespace

inline bool View::find(const Resolver& resolver, TableId table, std::string_view key,
                       ValueSlot& value) const {
  const Catalog& catalog = source_->catalog();
  catalog.require(resolver.state(), table);
  if (key.size() > max_key_bytes) return false;
  KeyBuffer buffer;
  key = source_->keys().stored(table, key, buffer);
  // The key may point into the output buffer, which the lookup overwrites.
  if (lies_in(key, value.bytes)) key = {buffer.data(), key.copy(buffer.data(), key.size())};
  return resolver.find(key, value,
                       [&] { return catalog.unpacker(resolver.state().version, table); });
}

std::optional<Time> View::find_unexpired(const Resolver& resolver, TableId table,
                                         std::string_view key, ValueSlot& value) const {
  std::string stored;
  ValueSlot slot{stored, value.wants_long};
  if (!find(resolver, table, key, slot)) return std::nullopt;
  // A compressed value has no head that tells.
  if (stored.size() < deadline_bytes && !std::exchange(slot.wants_long, true))
    find(resolver, table, key, slot);
  const Time deadline = deadline_in(stored);
  const Time present = now();
  if (deadline <= present) return std::nullopt;
  if (value.wants_long) value.bytes.assign(stored, deadline_bytes);
  value.size = slot.size - deadline_bytes;
  return deadline == never ? never : deadline - present;
}

bool View::get(TableId table, std::string_view key, ValueSlot& value) const {
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  const bool found = read([&](const Resolver& resolver) {
    return is_expiring(table) ? find_unexpired(resolver, table, key, value).has_value()
                              : find(resolver, table, key, value);
  });
  store_->meters().note_lookups(1, storage::BufferPool::reads_by_this_thread() - reads_before);
  source_->end_read();
  return found;
}

std::optional<std::chrono::milliseconds> View::time_to_live(TableId table,
                                                            std::string_view key) const {
  std::string head;
  ValueSlot slot{.bytes = head, .wants_long = false};
  if (!is_expiring(table)) return get(table, key, slot) ? std::optional(forever) : std::nullopt;
  const std::optional<Time> left =
      read([&](const Resolver& resolver) { return find_unexpired(resolver, table, key, slot); });
  source_->end_read();
  return left ? std::optional(std::chrono::milliseconds(*left)) : std::nullopt;
}

std::vector<std::optional<std::string>> View::multi_get(
    TableId table, std::span<const std::string_view> keys) const {
  store_->require_open();
  std::vector<std::optional<std::string>> values(keys.size());
  std::vector<std::string_view> stored(keys.size());
  Arena arena;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    KeyBuffer buffer;
    // One byte over the limit is as absent as any more.
    stored[i] = store_->keys().stored(table, keys[i].substr(0, max_key_bytes + 1), buffer);
    if (stored[i].data() == buffer.data()) stored[i] = arena.keep(stored[i]);
  }
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  read([&](const Resolver& resolver) {
    source_->catalog().require(resolver.state(), table);
    resolver.find_all(stored, values,
                      [&] { return source_->catalog().unpacker(resolver.state().version, table); });
  });
  store_->meters().note_lookups(keys.size(),
                                storage::BufferPool::reads_by_this_thread() - reads_before);
  source_->end_read();
  if (!is_expiring(table)) return values;
  const Time present = now();
  for (std::optional<std::string>& value : values) {
    if (value && deadline_in(*value) <= present) value.reset();
    if (value) value->erase(0, deadline_bytes);
  }
  return values;
}

std::uint64_t View::count_unexpired(TableId table, const Range& range) {
  Scanner scanner(
      kind_ == Kind::newest ? std::make_shared<SnapshotView>(store_) : shared_from_this(), table,
      range, Scanner::Wanted::keys);
  std::uint64_t records = 0;
  while (scanner.next() != nullptr) ++records;
  return records;
}

std::uint64_t View::count(TableId table, const Range& range) {
  store_->require_open();
  if (is_expiring(table)) return count_unexpired(table, range);
  bool had_buffered_writes = false;
  const std::uint64_t records = read([&](const Resolver& resolver) {
    const State& state = resolver.state();
    const Range stored = stored_range(*source_, state, table, range);
    // A transaction's records change under one sequence number.
    CountMemo* const memo = kind_ != Kind::transaction ? &store_->counts() : nullptr;
    if (const auto known = memo != nullptr ? memo->find(state, stored) : std::nullopt)
      return *known;
    had_buffered_writes = state.sequence > state.applied;
    const std::uint64_t counted = resolver.count(stored, [this] { source_->end_read(); });
    if (memo != nullptr) memo->remember(state, stored, counted);
    return counted;
  });
  if (had_buffered_writes) store_->ask_for_empty_buffers();
  return records;
}

std::uint64_t View::approximate_bytes(TableId table, const Range& range) const {
  return read([&](const Resolver& resolver) {
    return resolver.estimate_bytes(stored_range(*source_, resolver.state(), table, range));
  });
}

void View::require_table(TableId table) const {
  read([&](const Resolver& resolver) { source_->catalog().require(resolver.state(), table); });
}

bool View::is_compressed(TableId table) const {
  return read([&](const Resolver& resolver) {
    source_->catalog().require(resolver.state(), table);
    return source_->catalog().is_compressed(resolver.state(), table);
  });
}

std::optional<TableId> View::look_for_table(std::string_view name) const {
  return read(
      [&](const Resolver& resolver) { return source_->catalog().find(resolver.state(), name); });
}

TableId View::find_table(std::string_view name) const {
  if (const std::optional<TableId> table = look_for_table(name)) return *table;
  throw Error(ErrorCode::not_found,
              store_->name() + " has no table named '" + std::string(name) + "'");
}

std::vector<std::string> View::table_names() {
  if (kind_ == Kind::newest) return std::make_shared<SnapshotView>(store_)->table_names();
  std::vector<std::string> names;
  if (!read([](const Resolver& resolver) { return Catalog::may_have_records(resolver.state()); }))
    return names;
  Scanner scanner(shared_from_this(), TableId::catalog, Range::prefix({&Catalog::name_record, 1}));
  while (const Record* record = scanner.next()) names.emplace_back(record->key.substr(1));
  return names;
}

SnapshotView::SnapshotView(std::shared_ptr<Readable> of) : View(std::move(of), Kind::snapshot) {
  store().require_open();
  store().time().begin(moment_);
  store().versions().mark(bookmark_);
}

SnapshotView::~SnapshotView() {
  if (!store().owner().is_this_process()) return;
  store().time().end(moment_);
  store().versions().drop(bookmark_);
}

Resolver::Learning SnapshotView::turn_into_own(State& state) const {
  bookmark_.rewind(state);
  return Resolver::Learning::on;
}

HeldView::HeldView(std::shared_ptr<Readable> held, Of of) : View(std::move(held), Kind::snapshot) {
  store().require_open();
  store().versions().hold(hold_);
  state_ = of == Of::store ? hold_.state() : State::of_tree_alone(hold_.state().version);
}

HeldView::~HeldView() {
  if (store().owner().is_this_process()) store().versions().drop(hold_);
}

Resolver::Learning HeldView::turn_into_own(State& state) const {
  state = state_;
  return Resolver::Learning::off;
}

}  // namespace belga::store
