#include "store/access.hpp"
#include "store/read/expiry.hpp"

namespace belga {
namespace {

using store::Access;
using store::Change;

void write_one(const Table& table, const Change& change) {
  std::string batch;
  store::append_change(batch, change);
  Access::write(table, batch);
}

[[gnu::noinline]] bool get_recorded(store::View& view, store::TableId table, std::string_view key,
                                    store::ValueSlot& slot) {
  // The key may lie in the value's storage, which the lookup overwrites.
  store::KeyBuffer buffer;
  const std::string_view copy(buffer.data(), key.copy(buffer.data(), max_key_bytes));
  const bool found = view.get(table, key, slot);
  store::Recorder& recorder = view.store().recorder();
  recorder.attempt([&] {
    const std::size_t size = slot.wants_long ? slot.bytes.size() : slot.size;
    recorder.get(recorder.name_of(view, table), copy, found ? std::optional(size) : std::nullopt,
                 !slot.wants_long);
  });
  return found;
}

inline bool get_into(const Reader& reader, std::string_view key, store::ValueSlot& slot) {
  store::View& view = Access::view(reader);
  const store::TableId table = Access::table_id(reader);
  return view.store().recorder().is_on() ? get_recorded(view, table, key, slot)
                                         : view.get(table, key, slot);
}

}  // namespace

Table Access::same_table(const Reader& reader, const Table& other) {
  if (&engine(reader) != &engine(other)) {
    throw Error(ErrorCode::invalid_argument, "the table belongs to another Db");
  }
  return table(reader, table_id(other));
}

Change Access::putting(const Table& table, Record record, std::string& room,
                       std::optional<std::chrono::milliseconds> time_to_live) {
  const TableId id = table_id(table);
  if (is_expiring(id)) {
    const Time deadline =
        time_to_live ? deadline_after(engine(table).time().now(), *time_to_live) : never;
    record.value = with_deadline(deadline, record.value, room);
  } else if (time_to_live) {
    throw Error(ErrorCode::invalid_argument,
                "a time to live needs a table that was created with the option expiring");
  }
  return {Change::Kind::put, record.key, record.value, id};
}

Range Range::prefix(std::string_view prefix) {
  Range range{std::string(prefix)};
  const std::size_t last = prefix.find_last_not_of('\xff');
  if (last == std::string_view::npos) return range;
  std::string to(prefix.substr(0, last + 1));
  to.back() = static_cast<char>(to.back() + 1);
  range.to = std::move(to);
  return range;
}

std::optional<std::string> Reader::get(std::string_view key) const {
  std::optional<std::string> value(std::in_place);
  if (!get(key, *value)) value.reset();
  return value;
}

bool Reader::get(std::string_view key, std::string& value) const {
  store::ValueSlot slot{value};
  return get_into(*this, key, slot);
}

std::vector<std::optional<std::string>> Reader::multi_get(
    std::span<const std::string_view> keys) const {
  store::View& view = Access::view(*this);
  std::vector<std::optional<std::string>> values = view.multi_get(Access::table_id(*this), keys);
  store::Recorder& recorder = view.store().recorder();
  recorder.attempt([&] {
    const std::string table = recorder.name_of(view, Access::table_id(*this));
    for (std::size_t at = 0; at < keys.size(); ++at) {
      recorder.get(table, keys[at], values[at] ? std::optional(values[at]->size()) : std::nullopt,
                   /*wants_keys=*/false);
    }
  });
  return values;
}

Cursor Reader::cursor(const Range& range) const {
  Access::view(*this).require_table(Access::table_id(*this));
  return Access::cursor(*this, range, store::Scanner::Wanted::records);
}

Cursor Reader::key_cursor(const Range& range) const {
  Access::view(*this).require_table(Access::table_id(*this));
  return Access::cursor(*this, range, store::Scanner::Wanted::keys);
}

Cursor Reader::scan(const Range& range) const {
  Cursor place = Access::cursor(*this, range, store::Scanner::Wanted::records);
  place.next();
  return place;
}

bool Reader::is_compressed() const {
  return Access::view(*this).is_compressed(Access::table_id(*this));
}

bool Reader::is_expiring() const {
  Access::view(*this).require_table(Access::table_id(*this));
  return store::is_expiring(Access::table_id(*this));
}

std::optional<std::chrono::milliseconds> Reader::time_to_live(std::string_view key) const {
  return Access::view(*this).time_to_live(Access::table_id(*this), key);
}

bool Reader::contains(std::string_view key) const { return value_size(key).has_value(); }

std::optional<std::size_t> Reader::value_size(std::string_view key) const {
  std::string short_value;
  store::ValueSlot slot{.bytes = short_value, .wants_long = false};
  if (!get_into(*this, key, slot)) return std::nullopt;
  return slot.size;
}

Cursor Reader::keys(const Range& range) const {
  Cursor place = Access::cursor(*this, range, store::Scanner::Wanted::keys);
  place.next();
  return place;
}

std::uint64_t Reader::count(const Range& range) const {
  return Access::view(*this).count(Access::table_id(*this), range);
}

std::uint64_t Reader::approximate_bytes(const Range& range) const {
  return Access::view(*this).approximate_bytes(Access::table_id(*this), range);
}

std::vector<std::string> Reader::tables() const { return Access::view(*this).table_names(); }

void Table::put(std::string_view key, std::string_view value) {
  std::string room;
  write_one(*this, Access::putting(*this, {key, value}, room));
}

void Table::put_for(std::string_view key, std::string_view value,
                    std::chrono::milliseconds time_to_live) {
  std::string room;
  write_one(*this, Access::putting(*this, {key, value}, room, time_to_live));
}

void Table::erase(std::string_view key) {
  write_one(*this, {Change::Kind::erase, key, {}, Access::table_id(*this)});
}

void Table::erase(const Range& range) {
  write_one(*this, Change::erasing(range, Access::table_id(*this)));
}

void Table::bulk_load(const std::function<std::optional<Record>()>& next) {
  // The source may exit, and so destroy this handle.
  const std::shared_ptr<store::View> view = Access::view(*this).shared_from_this();
  const store::TableId table = Access::table_id(*this);
  store::OpenTransaction* const transaction = Access::transaction(*this);
  view->store().require_open();
  store::Recorder& recorder = view->store().recorder();
  store::RecordedBatch own;
  store::RecordedBatch& recorded = transaction != nullptr ? transaction->recorded() : own;
  std::optional<std::string> name;
  recorder.attempt([&] { name = recorder.name_of(*view, table); });

  std::string room;
  const auto stored = [&] {
    std::optional<Record> record = next();
    if (!record) return record;
    if (name)
      recorder.attempt(
          [&] { recorder.add_put(recorded, *name, record->key, record->value.size()); });
    if (store::is_expiring(table))
      record->value = store::with_deadline(store::never, record->value, room);
    return record;
  };
  const store::RecordSource adapted = std::ref(stored);
  const store::RecordSource& source = name || store::is_expiring(table) ? adapted : next;
  if (transaction != nullptr) return transaction->bulk_load(table, source);
  Access::engine(*this).committer().bulk_load(table, source);
  recorder.attempt([&] { recorder.commit(own); });
}

Reader Snapshot::table(std::string_view name) const {
  return Access::table(*this, Access::view(*this).find_table(name));
}

Reader Snapshot::table(const Table& table) const { return Access::same_table(*this, table); }

}  // namespace belga
