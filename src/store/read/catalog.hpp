// The named tables. They are records of a table of their own, so they are logged, buffered,
// versioned and backed up like any others:
//
//   'd' id n   a compressed table's nth dictionary
//   'e'        what the Reaper knows
//   'i' id     the table's name; the id is a u32, high byte first
//   'n' name   the table's id
//   's' id     only for a compressed table: the checksum of each dictionary
//   'z'        the last id that was given out, without the bit for an expiring table
#pragma once

#include "store/read/recently_used.hpp"
#include "store/read/resolver.hpp"

namespace belga::store {

// Unpackers and packers may each have this much of their dictionaries outside the budget. Beyond it
// they take frames from the pool.
inline constexpr std::size_t least_dictionary_bytes = std::size_t{1} << 20;
constexpr std::size_t dictionary_bytes_for(std::size_t budget_bytes) {
  return least_dictionary_bytes + budget_bytes / 8;
}

class Catalog {
 public:
  static constexpr char id_record = 'i';
  static constexpr char name_record = 'n';

  // It keeps dictionaries at hand up to `dictionary_bytes`.
  Catalog(Tree& tree, const KeySpace& keys, std::size_t dictionary_bytes)
      : tree_(tree), keys_(keys), loaded_(dictionary_bytes) {}

  static void check_name(std::string_view name);
  static std::optional<TableId> id_in(std::string_view bytes);

  // Any thread may make these calls.

  static bool may_have_records(const State& state) {
    return state.version.catalogued.anything || BufferedWrites(state).has_catalog_writes();
  }
  std::optional<TableId> find(const State& state, std::string_view name) const;
  bool has(const State& state, TableId table) const;
  // Throws if there is no such table.
  void require(const State& state, TableId table) const {
    if (table > TableId::catalog && !has(state, table)) throw_dropped();
  }
  bool is_compressed(const State& state, TableId table) const;
  Dictionaries dictionaries(const State& state, TableId table) const;  // It must be compressed.
  // For the table's values in this version of the tree. It is null unless they are packed.
  std::shared_ptr<const Unpacker> unpacker(const Version& version, TableId table) const {
    const bool is_packed = table == TableId::main
                               ? version.catalogued.main_is_compressed
                               : table != TableId::catalog &&
                                     version.catalogued.any_was_compressed &&
                                     sight(version, table) == Sighting::compressed;
    return is_packed ? find_unpacker(version, table) : nullptr;
  }
  std::optional<std::string> reaping(const State& state) const;
  std::size_t dictionary_bytes() const { return loaded_.bytes(); }

  // These return the batch that does it. Creating a table needs the writer's lock.
  std::string creation(const State& state, std::string_view name, const TableOptions& options);
  TableId last_created() const { return last_created_; }
  static std::string reaping_becomes(std::string_view record);
  static std::string removal(TableId table, std::string_view name);
  static std::string compression(TableId table, const std::optional<Dictionaries>& dictionaries);

  // These are upkeep's, for a write to the catalog's key `key` and for any other change to it.
  void note_write(TreeState& tree, std::string_view key, bool erases);
  void begin_epoch(TreeState& tree) { tree.catalog_epoch = ++last_epoch_ % (1U << 30); }

 private:
  enum class Sighting { absent, plain, compressed };

  struct Loaded {
    std::uint32_t epoch;
    std::string checksums;
    std::shared_ptr<const Unpacker> unpacker;
  };

  [[noreturn]] static void throw_dropped();
  Sighting sight(const Version& version, TableId table) const;
  std::shared_ptr<const Unpacker> find_unpacker(const Version& version, TableId table) const;
  std::optional<std::string> get(const State& state, const std::string& key) const;

  Tree& tree_;
  const KeySpace& keys_;
  // What the tree says of a table, under the table's id and the epoch in which it did.
  mutable std::array<std::atomic<std::uint64_t>, 2048> sightings_ = {};
  mutable UnpackingContexts contexts_;
  mutable std::mutex loaded_mutex_;
  mutable RecentlyUsed<Loaded> loaded_;
  std::uint32_t last_epoch_ = 0;
  TableId last_id_ = TableId::catalog;  // Not even an aborted creation's id is used again.
  TableId last_created_ = TableId::catalog;
};

}  // namespace belga::store
