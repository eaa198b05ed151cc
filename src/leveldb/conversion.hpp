// A conversion is atomic: after a failure or a crash, the database is whole in one of the two
// forms. Each function returns the number of records, or nothing if the database had that form
// already.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace belga::as_leveldb {

std::optional<std::uint64_t> convert_to_belga(const std::filesystem::path& path);
std::optional<std::uint64_t> convert_to_leveldb(const std::filesystem::path& path);

}  // namespace belga::as_leveldb
