#include "store/engine/catalog.hpp"

namespace belga::store {
namespace {

constexpr const char* last_id_record = "z";
constexpr TableId greatest_id{UINT32_MAX - 1};

std::string id_bytes(TableId table) {
  const std::uint32_t big_endian = __builtin_bswap32(static_cast<std::uint32_t>(table));
  return {reinterpret_cast<const char*>(&big_endian), sizeof big_endian};
}

std::string name_key(std::string_view name) { return Catalog::name_record + std::string(name); }

TableId stored_id(std::string_view bytes) {
  const std::optional<TableId> id = Catalog::id_in(bytes);
  if (!id) throw Error(ErrorCode::corruption, "the store is damaged: a table's id is impossible");
  return *id;
}

}  // namespace

void Catalog::check_name(std::string_view name) {
  if (name.empty()) throw Error(ErrorCode::invalid_argument, "a table's name is empty");
  if (name.size() > max_table_name_bytes)
    throw_too_long("table name", name.size(), max_table_name_bytes);
}

std::optional<TableId> Catalog::id_in(std::string_view bytes) {
  if (bytes.size() != sizeof(TableId)) return std::nullopt;
  const TableId id{__builtin_bswap32(load<std::uint32_t>(bytes.data()))};
  return id > TableId::catalog && id <= greatest_id ? std::optional(id) : std::nullopt;
}

std::optional<std::string> Catalog::get(const Version& version, const std::string& key) const {
  std::string value;
  ValueSlot slot{value};
  if (!version.has_tables ||
      !tree_.lookup(version.root, keys_.stored(TableId::catalog, key), slot)) {
    return std::nullopt;
  }
  return value;
}

std::optional<TableId> Catalog::find(const Version& version, std::string_view name) const {
  check_name(name);
  const std::optional<std::string> id = get(version, name_key(name));
  return id ? std::optional(stored_id(*id)) : std::nullopt;
}

void Catalog::look_for(const Version& version, TableId table) const {
  if (!get(version, id_record + id_bytes(table))) {
    throw Error(ErrorCode::not_found, "the table was dropped, or did not exist at this moment");
  }
  cell_of(table).store(sighting(version, table), std::memory_order_relaxed);
}

std::string Catalog::creation(const Version& version, std::string_view name) {
  if (const std::optional<std::string> last = get(version, last_id_record)) {
    last_id_ = std::max(last_id_, stored_id(*last));
  }
  if (last_id_ == greatest_id) {
    throw Error(ErrorCode::limit_exceeded, "a store can create 2^32 - 3 tables in its life");
  }
  last_id_ = TableId{static_cast<std::uint32_t>(last_id_) + 1};
  const std::string id = id_bytes(last_id_);
  std::string batch;
  append_change(batch, {Change::Kind::put, id_record + id, name, TableId::catalog});
  append_change(batch, {Change::Kind::put, name_key(name), id, TableId::catalog});
  append_change(batch, {Change::Kind::put, last_id_record, id, TableId::catalog});
  return batch;
}

std::string Catalog::removal(TableId table, std::string_view name) {
  std::string batch;
  append_change(batch, {Change::Kind::erase_from, {}, {}, table});
  append_change(batch, {Change::Kind::erase, id_record + id_bytes(table), {}, TableId::catalog});
  append_change(batch, {Change::Kind::erase, name_key(name), {}, TableId::catalog});
  return batch;
}

}  // namespace belga::store
