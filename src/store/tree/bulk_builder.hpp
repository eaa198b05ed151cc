#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

using RecordSource = std::function<std::optional<Record>()>;

// Builds a new tree of full pages from ascending records, and makes it the draft's.
void build_tree(Draft& draft, const Directory& directory, const RecordSource& records);

}  // namespace belga::store
