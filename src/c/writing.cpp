#include "c/handle.hpp"

struct belga_batch {
  belga::WriteBatch changes;
};

namespace belga::c {
namespace {

// A NULL that was not meant must not erase every key.
Range range_to_erase(const belga_range* range) { return range_of(&required(range, "range")); }

// `what` is a key or a range.
void add_erasure(belga_batch* batch, const belga_db* table, const auto& what) {
  WriteBatch& changes = required(batch, "batch").changes;
  table == nullptr ? changes.erase(what) : changes.erase_in(writable(table), what);
}

}  // namespace
}  // namespace belga::c

using namespace belga::c;

belga_code belga_put(belga_db* db, belga_bytes key, belga_bytes value, belga_error* error) {
  return guarded(error, [&] { writable(db).put(view_of(key, "key"), view_of(value, "value")); });
}

belga_code belga_put_for(belga_db* table, belga_bytes key, belga_bytes value, uint64_t ms,
                         belga_error* error) {
  return guarded(error, [&] {
    writable(table).put_for(view_of(key, "key"), view_of(value, "value"), time_of(ms));
  });
}

belga_code belga_erase(belga_db* db, belga_bytes key, belga_error* error) {
  return guarded(error, [&] { writable(db).erase(view_of(key, "key")); });
}

belga_code belga_erase_range(belga_db* db, const belga_range* range, belga_error* error) {
  return guarded(error, [&] { writable(db).erase(range_to_erase(range)); });
}

belga_code belga_bulk_load(belga_db* db, belga_source next, void* context, belga_error* error) {
  return guarded(error, [&] {
    if (next == nullptr) refuse_null("next");
    writable(db).bulk_load([&]() -> std::optional<belga::Record> {
      belga_record record{};
      const belga_code code = next(context, &record);
      if (code == BELGA_ABSENT) return std::nullopt;
      if (code != BELGA_OK) throw SourceStopped();
      return belga::Record{view_of(record.key, "record->key"),
                           view_of(record.value, "record->value")};
    });
  });
}

belga_code belga_batch_new(belga_batch** batch, belga_error* error) {
  return give(batch, "batch", error, [] { return new belga_batch; });
}

belga_code belga_batch_put(belga_batch* batch, const belga_db* table, belga_bytes key,
                           belga_bytes value, belga_error* error) {
  return guarded(error, [&] {
    belga::WriteBatch& changes = required(batch, "batch").changes;
    const belga::Record record{view_of(key, "key"), view_of(value, "value")};
    table == nullptr ? changes.put(record.key, record.value)
                     : changes.put_in(writable(table), record.key, record.value);
  });
}

belga_code belga_batch_put_for(belga_batch* batch, const belga_db* table, belga_bytes key,
                               belga_bytes value, uint64_t ms, belga_error* error) {
  return guarded(error, [&] {
    required(batch, "batch")
        .changes.put_in_for(writable(&required(table, "table")), view_of(key, "key"),
                            view_of(value, "value"), time_of(ms));
  });
}

belga_code belga_batch_erase(belga_batch* batch, const belga_db* table, belga_bytes key,
                             belga_error* error) {
  return guarded(error, [&] { add_erasure(batch, table, view_of(key, "key")); });
}

belga_code belga_batch_erase_range(belga_batch* batch, const belga_db* table,
                                   const belga_range* range, belga_error* error) {
  return guarded(error, [&] { add_erasure(batch, table, range_to_erase(range)); });
}

belga_code belga_batch_clear(belga_batch* batch, belga_error* error) {
  return guarded(error, [&] { required(batch, "batch").changes.clear(); });
}

void belga_batch_free(belga_batch* batch) { delete batch; }

belga_code belga_write(belga_db* owner, const belga_batch* batch, belga_error* error) {
  return guarded(error, [&] {
    with_owner(owner, [&](auto& writer) { writer.write(required(batch, "batch").changes); });
  });
}
