#include "store/read/catalog.hpp"

#include "storage/checksum.hpp"

namespace belga::store {
namespace {

constexpr const char* last_id_record = "z";
constexpr const char* reaping_record = "e";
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

std::optional<std::string> Catalog::get(const State& state, const std::string& key) const {
  std::string value;
  ValueSlot slot{value};
  if (!may_have_records(state) ||
      !Resolver(tree_, state).find(keys_.stored(TableId::catalog, key), slot)) {
    return std::nullopt;
  }
  return value;
}

std::optional<TableId> Catalog::find(const State& state, std::string_view name) const {
  check_name(name);
  const std::optional<std::string> id = get(state, name_key(name));
  return id ? std::optional(stored_id(*id)) : std::nullopt;
}

void Catalog::throw_dropped() {
  throw Error(ErrorCode::not_found, "the table was dropped, or did not exist at this moment");
}

bool Catalog::has(const State& state, TableId table) const {
  if (table <= TableId::catalog) return true;
  if (const BufferedWrites buffered(state); buffered.has_catalog_writes()) {
    std::string name;
    ValueSlot slot{name};
    const Finding finding =
        buffered.find(keys_.stored(TableId::catalog, id_record + id_bytes(table)), slot);
    if (finding != Finding::unknown) return finding == Finding::found;
  }
  return sight(state.version, table) != Sighting::absent;
}

bool Catalog::is_compressed(const State& state, TableId table) const {
  if (table == TableId::main) return state.version.catalogued.main_is_compressed;
  return get(state, settings_record + id_bytes(table)).has_value();
}

Dictionaries Catalog::dictionaries(const State& state, TableId table) const {
  const std::string checksums = required(get(state, settings_record + id_bytes(table)));
  Dictionaries all(checksums.size() / sizeof(std::uint64_t));
  for (std::size_t n = 0; n < all.size(); ++n)
    all[n] = required(get(state, dictionary_key(table, n)));
  if (checksums_of(all) != checksums) throw_lost_dictionary();
  return all;
}

Catalog::Sighting Catalog::sight(const Version& version, TableId table) const {
  const auto id = static_cast<std::uint32_t>(table);
  const std::uint64_t label = (std::uint64_t{version.catalog_epoch} << 32 | id) << 2;
  std::atomic<std::uint64_t>& cell = sightings_[id % sightings_.size()];
  if (const std::uint64_t seen = cell.load(std::memory_order_relaxed); seen / 4 == label / 4)
    return static_cast<Sighting>(seen % 4);
  const State tree = State::of_tree_alone(version);
  Sighting sighting = Sighting::absent;
  if (get(tree, id_record + id_bytes(table))) {
    const bool is_packed = version.catalogued.any_was_compressed && is_compressed(tree, table);
    sighting = is_packed ? Sighting::compressed : Sighting::plain;
  }
  cell.store(label | static_cast<unsigned>(sighting), std::memory_order_relaxed);
  return sighting;
}

std::shared_ptr<const Unpacker> Catalog::find_unpacker(const Version& version,
                                                       TableId table) const {
  const auto use_loaded = [&](const auto& matches) -> std::shared_ptr<const Unpacker> {
    const std::lock_guard lock(loaded_mutex_);
    Loaded* const found = loaded_.find(table);
    if (found == nullptr || !matches(*found)) return nullptr;
    found->epoch = version.catalog_epoch;
    return found->unpacker;
  };
  if (auto known =
          use_loaded([&](const Loaded& each) { return each.epoch == version.catalog_epoch; }))
    return known;

  const State tree = State::of_tree_alone(version);
  const std::string checksums = required(get(tree, settings_record + id_bytes(table)));
  if (auto same = use_loaded([&](const Loaded& each) { return each.checksums == checksums; }))
    return same;

  auto unpacker = std::make_shared<const Unpacker>(dictionaries(tree, table), contexts_);
  const std::lock_guard lock(loaded_mutex_);
  loaded_.put(table, {version.catalog_epoch, checksums, unpacker}, unpacker->memory_bytes());
  return unpacker;
}

void Catalog::note_write(TreeState& tree, std::string_view key, bool erases) {
  tree.catalogued.anything = true;
  if (!erases && key.starts_with(settings_record)) tree.catalogued.any_was_compressed = true;
  if (key.starts_with(id_record) && is_expiring(id_in(key.substr(1)).value_or(TableId::main)))
    tree.catalogued.any_was_expiring = true;
  if (key == settings_record + id_bytes(TableId::main))
    tree.catalogued.main_is_compressed = !erases;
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

std::string Catalog::creation(const State& state, std::string_view name,
                              const TableOptions& options) {
  if (const std::optional<std::string> last = get(state, last_id_record)) {
    last_id_ = std::max(last_id_, stored_id(*last));
  }
  const auto expiring_bit = static_cast<std::uint32_t>(first_expiring_table);
  const std::uint32_t number = static_cast<std::uint32_t>(last_id_) + 1;
  if (number >= expiring_bit - 1)
    throw Error(ErrorCode::limit_exceeded, "a store can create 2^31 - 3 tables in its life");
  last_id_ = TableId{number};
  last_created_ = TableId{number | (options.expiring ? expiring_bit : 0)};
  const std::string id = id_bytes(last_created_);
  std::string batch;
  append_change(batch, {Change::Kind::put, id_record + id, name, TableId::catalog});
  append_change(batch, {Change::Kind::put, name_key(name), id, TableId::catalog});
  append_change(batch, {Change::Kind::put, last_id_record, id_bytes(last_id_), TableId::catalog});
  return options.compress ? batch + compression(last_created_, Dictionaries()) : batch;
}

std::optional<std::string> Catalog::reaping(const State& state) const {
  return get(state, reaping_record);
}

std::string Catalog::reaping_becomes(std::string_view record) {
  std::string batch;
  append_change(batch, {Change::Kind::put, reaping_record, record, TableId::catalog});
  return batch;
}

std::string Catalog::removal(TableId table, std::string_view name) {
  std::string batch;
  append_change(batch, {Change::Kind::erase_from, {}, {}, table});
  append_change(batch, {Change::Kind::erase, id_record + id_bytes(table), {}, TableId::catalog});
  append_change(batch, {Change::Kind::erase, name_key(name), {}, TableId::catalog});
  return batch + compression(table, std::nullopt);
}

}  // namespace belga::store
