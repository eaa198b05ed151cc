#pragma once

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <string>

#include "store/access.hpp"
#include "store/admin/inspection.hpp"
#include "store/admin/maintenance.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/seed.hpp"

namespace belga::test {

using Contents = std::map<std::string, std::string>;

inline std::string number_key(std::uint64_t number) {
  const std::uint64_t big_endian = __builtin_bswap64(number);
  return {reinterpret_cast<const char*>(&big_endian), sizeof big_endian};
}

inline Contents contents_of(Cursor cursor) {
  Contents contents;
  for (const auto [key, value] : cursor) contents.emplace_hint(contents.end(), key, value);
  return contents;
}

// For tests that count transfers, or decide the fate of each.
inline Db open_without_thread(std::unique_ptr<storage::Volume> volume, Options options,
                              const store::Tuning& tuning = {}) {
  options.background = false;
  return store::Access::open(std::move(volume), options, tuning);
}

inline store::Inspection inspect(const Db& db, store::Buffers buffers = store::Buffers::apply) {
  return store::inspect(store::Access::engine(db), buffers);
}

template <typename Work>
std::uint64_t transfers_of(const Db& db, const Work& work) {
  const IoStats before = db.io_stats();
  work();
  const IoStats after = db.io_stats();
  return after.page_reads + after.page_writes - before.page_reads - before.page_writes;
}

// Loads the keys 0 to count - 1, with 56-byte values.
inline std::string number_value(std::uint64_t number) {
  return number_key(~number) + std::string(48, 'v');
}
inline void load_numbers(Table& table, std::uint64_t count) {
  std::string key;
  std::string value;
  table.bulk_load([&, next = std::uint64_t{0}]() mutable -> std::optional<Record> {
    if (next == count) return std::nullopt;
    key = number_key(next);
    value = number_value(next++);
    return Record{key, value};
  });
}

inline Db memory_store(Index index, std::size_t memory_bytes, const store::Tuning& tuning = {}) {
  return open_without_thread(storage::scratch_volume(storage::DeviceKind::memory, {}),
                             {.memory_bytes = memory_bytes, .index = index, .sync = false}, tuning);
}

// A test that runs once for every index.
class EveryIndex : public testing::TestWithParam<Index> {
 protected:
  EveryIndex() = default;
  explicit EveryIndex(const std::filesystem::path& parent) : directory_(parent) {}

  Options options(std::size_t memory_bytes = 256 << 10) const {
    return {.memory_bytes = memory_bytes, .index = GetParam(), .sync = false};
  }
  std::string path() const { return directory_ / "store"; }

  TempDir directory_;
  std::mt19937_64 random_{seed()};
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument names a class.
#define BELGA_RUN_FOR_EVERY_INDEX(suite)                                          \
  INSTANTIATE_TEST_SUITE_P(                                                       \
      Store, suite, testing::Values(Index::btree, Index::belga, Index::adaptive), \
      [](const auto& each) { return std::string(store::index_name(each.param)); })
#define BELGA_TEST_EVERY_INDEX(suite)                \
  class suite : public ::belga::test::EveryIndex {}; \
  BELGA_RUN_FOR_EVERY_INDEX(suite)
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace belga::test
