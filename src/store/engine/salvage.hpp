#pragma once

#include "belga/db.hpp"
#include "storage/volume.hpp"

namespace belga::store {

struct Loss {
  std::string cause;
  std::optional<Range> keys;  // Where records may be missing, if the damage has a place.
};

// Passes on, in key order, every record of a damaged store that can be read and is known to be the
// newest, and tells of each piece of damage. It changes nothing, and holds the log in memory.
void salvage(std::unique_ptr<storage::Volume> volume, const Options& options,
             const std::function<void(Record)>& on_record,
             const std::function<void(const Loss&)>& on_loss);

}  // namespace belga::store
