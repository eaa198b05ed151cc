// The named tables. They are records of a table of their own, so they are logged, versioned and
// backed up like any others:
//
//   'd' id n   a compressed table's nth dictionary
//   'i' id     the table's name; the id is a u32, high byte first
//   'n' name   the table's id
//   's' id     only for a compressed table: the checksum of each dictionary
//   'z'        the last id that was given out
#pragma once

#include "store/engine/compression.hpp"
#include "store/engine/key_space.hpp"
#include "store/tree/tree.hpp"

namespace belga::store {

class Catalog {
 public:
  static constexpr char id_record = 'i';
  static constexpr char name_record = 'n';

  Catalog(const Tree& tree, const KeySpace& keys) : tree_(tree), keys_(keys) {}

  static void check_name(std::string_view name);
  static std::optional<TableId> id_in(std::string_view bytes);

  // Any thread may call these three.
  std::optional<TableId> find(const Version& version, std::string_view name) const;
  // Throws if there is no such table. Returns whether it is compressed.
  bool require(const Version& version, TableId table) const {
    if (table <= TableId::catalog)
      return table == TableId::main && version.catalogued.main_is_compressed;
    const std::uint64_t seen = cell_of(table).load(std::memory_order_relaxed);
    return seen / 2 == sighting(version, table) ? seen % 2 == 1 : look_for(version, table);
  }
  // The same, and null unless it is.
  std::shared_ptr<const Unpacker> unpacker(const Version& version, TableId table) const {
    return require(version, table) ? find_unpacker(version, table) : nullptr;
  }

  // These are the writer's. They return the batch that does it.
  std::string creation(const Version& version, std::string_view name, const TableOptions& options);
  static std::string removal(TableId table, std::string_view name);
  static std::string compression(TableId table, const std::optional<Dictionaries>& dictionaries);
  TableId last_created() const { return last_id_; }
  void note_change(TreeState& tree, const Change& change);
  void begin_epoch(TreeState& tree) { tree.catalog_epoch = ++last_epoch_ % (1U << 31); }

 private:
  struct Loaded {
    TableId table;
    std::uint32_t epoch;
    std::string checksums;
    std::shared_ptr<const Unpacker> unpacker;
  };

  static std::uint64_t sighting(const Version& version, TableId table) {
    return std::uint64_t{version.catalog_epoch} << 32 | static_cast<std::uint32_t>(table);
  }
  std::atomic<std::uint64_t>& cell_of(TableId table) const {
    return sightings_[static_cast<std::uint32_t>(table) % sightings_.size()];
  }
  bool look_for(const Version& version, TableId table) const;
  std::shared_ptr<const Unpacker> find_unpacker(const Version& version, TableId table) const;
  std::optional<std::string> get(const Version& version, const std::string& key) const;

  const Tree& tree_;
  const KeySpace& keys_;
  // Tables that were found, each with the epoch in which it was, and a bit if compressed.
  mutable std::array<std::atomic<std::uint64_t>, 2048> sightings_ = {};
  mutable UnpackingContexts contexts_;
  mutable std::mutex loaded_mutex_;
  mutable std::vector<Loaded> loaded_;  // The latest first.
  std::uint32_t last_epoch_ = 0;
  TableId last_id_ = TableId::catalog;  // Not even an aborted creation's id is used again.
};

}  // namespace belga::store
