// Stores, snapshots, transactions and tables: how their handles begin and end.
#include "c/handle.hpp"

#include "c/options.hpp"

using namespace belga::c;

belga_code belga_open(const char* path, const belga_option* options, size_t option_count,
                      belga_db** store, belga_error* error) {
  return give_handle(store, "store", error, [&] {
    return belga::Db(&required(path, "path"), store_options(options, option_count));
  });
}

belga_code belga_close(belga_db* store, belga_error* error) {
  return guarded(error, [&] { store_of(store).close(); });
}

void belga_db_free(belga_db* db) { delete db; }

belga_code belga_snapshot(const belga_db* store, belga_db** snapshot, belga_error* error) {
  return give_handle(snapshot, "snapshot", error, [&] { return store_of(store).snapshot(); });
}

belga_code belga_begin(belga_db* store, belga_db** transaction, belga_error* error) {
  return give_handle(transaction, "transaction", error,
                     [&] { return store_of(store).transaction(); });
}

belga_code belga_begin_within(belga_db* store, uint64_t timeout_ms, belga_db** transaction,
                              belga_error* error) {
  return give_handle(transaction, "transaction", error,
                     [&] { return store_of(store).transaction_within(time_of(timeout_ms)); });
}

belga_code belga_commit(belga_db* transaction, belga_error* error) {
  return guarded(error, [&] { transaction_of(transaction).commit(); });
}

belga_code belga_abort(belga_db* transaction, belga_error* error) {
  return guarded(error, [&] {
    belga::Transaction& open = transaction_of(transaction);
    open.write({});  // This fails, and says why, wherever abort() would silently do nothing.
    open.abort();
  });
}

belga_code belga_table(belga_db* owner, belga_bytes name, belga_db** table, belga_error* error) {
  return give_handle(table, "table", error, [&]() -> decltype(belga_db::kind) {
    const auto find = [&](auto& tables) { return tables.table(view_of(name, "name")); };
    const auto* const snapshot = if_kind<belga::Snapshot>(required(owner, "owner"));
    if (snapshot != nullptr) return find(*snapshot);
    if (if_kind<belga::Db>(*owner) != nullptr) return find(store_of(owner));
    return find(
        of_kind<belga::Transaction>(owner, "owner", "belga_open, belga_begin or belga_snapshot"));
  });
}

belga_code belga_create_table(belga_db* owner, belga_bytes name, const belga_option* options,
                              size_t option_count, belga_db** table, belga_error* error) {
  return give_handle(table, "table", error, [&] {
    const belga::TableOptions how = table_options(options, option_count);
    return with_owner(
        owner, [&](auto& tables) { return tables.create_table(view_of(name, "name"), how); });
  });
}

belga_code belga_drop_table(belga_db* owner, belga_bytes name, belga_error* error) {
  return guarded(error, [&] {
    with_owner(owner, [&](auto& tables) { tables.drop_table(view_of(name, "name")); });
  });
}
