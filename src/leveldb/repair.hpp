// RepairDB and DestroyDB, for a directory that is Belga's.
#pragma once

#include <filesystem>

namespace belga::as_leveldb {

// A damaged store is replaced by all that can be read of it, and is itself kept in `lost`.
void repair(const std::filesystem::path& path);
void destroy(const std::filesystem::path& path);

}  // namespace belga::as_leveldb
