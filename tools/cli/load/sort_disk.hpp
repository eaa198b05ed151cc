#pragma once

#include <filesystem>

namespace belga::cli {

// Gives STXXL its one scratch disk, a file with no name. Only the first call counts.
void set_up_sort_disk(const std::filesystem::path& directory);

// Throws if a transfer has failed. STXXL is never told, because it waits for transfers in its
// destructors and would abort; it gets zeros. So call this before using anything that it sorted.
void require_sort_disk_sound();

}  // namespace belga::cli
