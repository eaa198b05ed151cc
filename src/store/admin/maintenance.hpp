// What a user may ask of an open store besides reads and writes.
#pragma once

#include "store/admin/open.hpp"

namespace belga::store {

void checkpoint(Engine& engine);
// A checkpoint that also forgets every cached page.
void empty_pool(Engine& engine);
// With options, it also changes how tables are compressed.
void compact(Engine& store, const std::optional<CompactOptions>& options);
// Creates the store of `copy`, which has its own index and page size, with all of the original.
void copy_store(Engine& original, Engine& copy, Creation purpose);
void backup(Engine& engine, std::unique_ptr<storage::Volume> copy);

}  // namespace belga::store
