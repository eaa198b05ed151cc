// What a user may ask of an open store besides reads and writes.
#pragma once

#include "store/admin/engine.hpp"

namespace belga::store {

void checkpoint(Engine& engine);
// A checkpoint that also forgets every cached page.
void empty_pool(Engine& engine);
// With options, it also changes how tables are compressed.
void compact(Engine& store, const std::optional<CompactOptions>& options);
void backup(Engine& engine, std::unique_ptr<storage::Volume> copy);

}  // namespace belga::store
