// Opening, creating and closing a store.
#pragma once

#include "store/admin/engine.hpp"

namespace belga::store {

// After a failure the engine is detached.
void open_store(Engine& engine);
// For a read-only one: attaches it to the last checkpoint's tree alone.
void open_last_checkpoint(Engine& engine);

// Makes a new file whose tree `build` makes. The file is complete and durable before it has a name.
// Returns false if the name is taken by then.
enum class Creation { for_use, of_backup };
bool create_store(Engine& engine, Creation purpose, const std::function<void(Draft&)>& build);

void close_store(Engine& engine);

// Calls `take` again while it fails with `locked`, for as long as the options allow.
void wait_for_lock(const Options& options, const std::function<void()>& take);

}  // namespace belga::store
