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
enum class Creation { with_log, without_log };
bool create_store(Engine& engine, Creation purpose, const std::function<void(Draft&)>& build);
bool create_empty_store(Engine& engine, Creation purpose);
// Begins a new log, and has the header say so. Returns false if there can be none. It needs a
// Pause.
bool start_log(Engine& engine);

// Opens the data file, and waits for its lock as long as the options allow. If there is none and
// the options say so, it calls `create`, and returns null if that has made the store.
std::unique_ptr<storage::Device> open_or_create_data(storage::Volume& volume,
                                                     const Options& options,
                                                     const std::function<bool()>& create);

void close_store(Engine& engine);

// Calls `take` again while it fails with `locked`, for as long as the options allow.
void wait_for_lock(const Options& options, const std::function<void()>& take,
                   const std::function<void()>& before_pause = nullptr);

}  // namespace belga::store
