#include "store/engine/catalog.hpp"

#include "storage/checksum.hpp"

namespace belga::store {
namespace {

constexpr const char* last_id_record = "z";
constexpr char dictionary_record = 'd';
constexpr char settings_record = 's';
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

std::string dictionary_key(TableId table, std::size_t n) {
  return dictionary_record + id_bytes(table) + static_cast<char>(n);
}

std::string checksums_of(const Dictionaries& dictionaries) {
  std::string all;
  for (const std::string& each : dictionaries) {
    const std::uint64_t checksum = storage::checksum(storage::bytes_of(each), 0);
    all.append(reinterpret_cast<const char*>(&checksum), sizeof checksum);
  }
  return all;
}

[[noreturn]] void throw_lost_dictionary() {
  throw Error(ErrorCode::corruption, "the store is damaged: a dictionary is lost");
}

std::string required(std::optional<std::string> record) {
  if (!record) throw_lost_dictionary();
  return std::move(*record);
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
  if (!version.catalogued.anything ||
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

bool Catalog::look_for(const Version& version, TableId table) const {
  if (!get(version, id_record + id_bytes(table))) {
    throw Error(ErrorCode::not_found, "the table was dropped, or did not exist at this moment");
  }
  const bool is_compressed = version.catalogued.any_was_compressed &&
                             get(version, settings_record + id_bytes(table)).has_value();
  cell_of(table).store(2 * sighting(version, table) + (is_compressed ? 1 : 0),
                       std::memory_order_relaxed);
  return is_compressed;
}

std::shared_ptr<const Unpacker> Catalog::find_unpacker(const Version& version,
                                                       TableId table) const {
  const auto use_loaded = [&](const auto& matches) -> std::shared_ptr<const Unpacker> {
    const std::lock_guard lock(loaded_mutex_);
    const auto found = std::ranges::find_if(
        loaded_, [&](const Loaded& each) { return each.table == table && matches(each); });
    if (found == loaded_.end()) return nullptr;
    found->epoch = version.catalog_epoch;
    std::rotate(loaded_.begin(), found, found + 1);
    return loaded_.front().unpacker;
  };
  if (auto known =
          use_loaded([&](const Loaded& each) { return each.epoch == version.catalog_epoch; }))
    return known;
  const std::string checksums = required(get(version, settings_record + id_bytes(table)));
  if (auto same = use_loaded([&](const Loaded& each) { return each.checksums == checksums; }))
    return same;

  Dictionaries dictionaries(checksums.size() / sizeof(std::uint64_t));
  for (std::size_t n = 0; n < dictionaries.size(); ++n)
    dictionaries[n] = required(get(version, dictionary_key(table, n)));
  if (checksums_of(dictionaries) != checksums) throw_lost_dictionary();
  auto unpacker = std::make_shared<const Unpacker>(std::move(dictionaries), contexts_);
  const std::lock_guard lock(loaded_mutex_);
  constexpr std::size_t most_loaded = 16;
  if (loaded_.size() == most_loaded) loaded_.pop_back();
  loaded_.insert(loaded_.begin(), {table, version.catalog_epoch, checksums, unpacker});
  return unpacker;
}

void Catalog::note_change(TreeState& tree, const Change& change) {
  tree.catalogued.anything = true;
  if (change.kind == Change::Kind::put && change.key.starts_with(settings_record)) {
    tree.catalogued.any_was_compressed = true;
  }
  if (change.kind <= Change::Kind::erase &&
      change.key == settings_record + id_bytes(TableId::main)) {
    tree.catalogued.main_is_compressed = change.kind == Change::Kind::put;
  }
  begin_epoch(tree);
}

std::string Catalog::compression(TableId table, const std::optional<Dictionaries>& dictionaries) {
  const std::string settings = settings_record + id_bytes(table);
  std::string batch;
  append_change(
      batch, Change::erasing(Range::prefix(dictionary_record + id_bytes(table)), TableId::catalog));
  for (std::size_t n = 0; dictionaries && n < dictionaries->size(); ++n) {
    append_change(
        batch, {Change::Kind::put, dictionary_key(table, n), (*dictionaries)[n], TableId::catalog});
  }
  append_change(batch, {dictionaries ? Change::Kind::put : Change::Kind::erase, settings,
                        dictionaries ? checksums_of(*dictionaries) : "", TableId::catalog});
  return batch;
}

std::string Catalog::creation(const Version& version, std::string_view name,
                              const TableOptions& options) {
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
  return options.compress ? batch + compression(last_id_, Dictionaries()) : batch;
}

std::string Catalog::removal(TableId table, std::string_view name) {
  std::string batch;
  append_change(batch, {Change::Kind::erase_from, {}, {}, table});
  append_change(batch, {Change::Kind::erase, id_record + id_bytes(table), {}, TableId::catalog});
  append_change(batch, {Change::Kind::erase, name_key(name), {}, TableId::catalog});
  return batch + compression(table, std::nullopt);
}

}  // namespace belga::store
