// What a belga_db holds, and how a call gets the kind of handle that it needs.
#pragma once

#include <variant>

#include "c/arguments.hpp"

struct belga_db {
  // A Table is one of a store or a transaction, and a Reader is one of a snapshot.
  std::variant<belga::Db, belga::Transaction, belga::Snapshot, belga::Table, belga::Reader> kind;
};

namespace belga::c {

// Null unless the handle is a Kind, or of a class derived from it. `Handle` may be const.
template <typename Kind, typename Handle>
auto* if_kind(Handle& db) {
  using Result = std::conditional_t<std::is_const_v<Handle>, const Kind, Kind>;
  const auto cast = [](auto& held) -> Result* {
    if constexpr (std::is_convertible_v<decltype(&held), Result*>) return &held;
    return nullptr;
  };
  return std::visit(cast, db.kind);
}

template <typename Kind, typename Handle>
auto& of_kind(Handle* db, const char* name, const char* maker) {
  auto* const found = if_kind<Kind>(required(db, name));
  if (found == nullptr) refuse("'" + std::string(name) + "' is not a handle from " + maker);
  return *found;
}

inline const Reader& reader_of(const belga_db* db) { return *if_kind<Reader>(required(db, "db")); }

template <typename Handle>
auto& store_of(Handle* store) {
  return of_kind<Db>(store, "store", "belga_open");
}

inline Transaction& transaction_of(belga_db* transaction) {
  return of_kind<Transaction>(transaction, "transaction", "belga_begin");
}

template <typename Handle>
auto& writable(Handle* db, const char* name = "db") {
  auto* const table = if_kind<Table>(required(db, name));
  if (table == nullptr) throw Error(ErrorCode::read_only, "a snapshot cannot be written");
  return *table;
}

// Calls use(store) or use(transaction).
template <typename Use>
auto with_owner(belga_db* owner, const Use& use) {
  writable(owner, "owner");
  if (Db* const store = if_kind<Db>(*owner)) return use(*store);
  return use(of_kind<Transaction>(owner, "owner", "belga_open or belga_begin"));
}

// `new` allocates before it evaluates make(), so nothing can fail once that has changed the store.
template <typename Make>
belga_code give_handle(belga_db** handle, const char* name, belga_error* error, const Make& make) {
  return give(handle, name, error, [&] { return new belga_db{make()}; });
}

}  // namespace belga::c
