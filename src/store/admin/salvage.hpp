#pragma once

#include "belga/db.hpp"
#include "storage/volume.hpp"

namespace belga::store {

// The default table's name is empty. One whose name is lost is called "lost-" and its id.
struct TableKey {
  std::string table;
  std::string key;
};

struct Loss {
  std::string cause;
  // Whether records may be missing, and where: in key order within a table, and with the tables in
  // the order of their creation, the expiring ones last. An absent bound is that end of the store.
  bool has_place = false;
  std::optional<TableKey> from = {};
  std::optional<TableKey> to = {};
};

class SalvageVisitor {
 public:
  virtual ~SalvageVisitor() = default;
  // Comes before the table's records. It is left out for a table with none.
  virtual void table(const std::string& name) = 0;
  virtual void deadlines_lost() {}  // It follows that for an expiring table.
  virtual void record(Record record) = 0;
  virtual void loss(const Loss& loss) = 0;
};

// Passes on, in that order, every record of a damaged store that can be read and is known to be the
// newest, and tells of each piece of damage. It changes nothing, and holds the log in memory.
void salvage(std::unique_ptr<storage::Volume> volume, const Options& options,
             SalvageVisitor& visitor);

}  // namespace belga::store
