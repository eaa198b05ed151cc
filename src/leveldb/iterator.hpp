#pragma once

#include <leveldb/iterator.h>

#include "belga/db.hpp"

namespace belga::as_leveldb {

// It keeps the snapshot for as long as it lasts, and starts on no record.
leveldb::Iterator* new_iterator(const Snapshot& snapshot);

}  // namespace belga::as_leveldb
