#pragma once

#include "store/admin/engine.hpp"

namespace belga::store {

// Opens a store that exists for writing. Its log is verified and sorted, so that replaying it
// visits each page once whatever the budget. The replay does not change the file until it has
// succeeded or has grown large, so an open that fails leaves the store as it was.
// It starts no new log. A shared writer gives the log that it has followed, and others null.
void recover(Engine& engine, std::unique_ptr<storage::Device> data, storage::Device* followed_log);

// Commits a store of format 1 in the present format, by one checkpoint. Old pages stay as they are.
void upgrade_from_format_1(Engine& engine, const std::function<void()>& before_writing);

}  // namespace belga::store
