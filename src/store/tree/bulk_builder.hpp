#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

using RecordSource = std::function<std::optional<Record>()>;

// Builds a new tree of full pages from ascending records, and makes it the transaction's.
void build_tree(Transaction& transaction, const Directory& directory, const RecordSource& records);

}  // namespace belga::store
