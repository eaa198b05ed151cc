// Long values, which share pages, while their leaves are split and rewritten.
#include "harness/rounds.hpp"
#include "real_files.hpp"

namespace belga::test {
namespace {

// No two names give the same bytes anywhere.
std::string value_named(std::uint64_t name, std::size_t bytes) {
  std::string value;
  while (value.size() < bytes) value += std::to_string(name) + ",";
  value.resize(bytes);
  return value;
}

BELGA_TEST_EVERY_INDEX(LongValues);

// A key without the shared prefix makes every other key longer, so the leaf splits into many.
TEST_P(LongValues, SurviveASplitIntoManyLeaves) {
  for (std::size_t round = 0; round < rounds(120) && !HasFailure(); ++round) {
    Db db = memory_store(GetParam(), 1 << 20);
    std::optional<Transaction> transaction;
    if (round % 2 == 0) transaction = db.transaction();
    Table table = transaction ? Table(*transaction) : Table(db);
    const std::string prefix(60 + random_() % 900, 'p');
    Contents expected;
    for (std::uint64_t n = 0; n < 73; ++n) {
      const std::string key = (n < 70 ? prefix : "a") + std::to_string(random_() % 1000);
      table.put(key, expected[key] = value_named(n, 2030));
    }
    if (transaction) transaction->commit();
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    EXPECT_THAT(db.check(), testing::IsEmpty());
  }
}

// The fixture is a bulk load of these records by release 0.1, so its tails share pages in pairs.
TEST(LongValuesOfFormat2, SurviveSplitsErasesAndAShrinkingFile) {
  const TempDir directory;
  const std::string path = directory / "store";
  run_zstd("-d", BELGA_SOURCE_DIR "/tests/store/fixtures/format-2-tails.zst", path);
  const auto key = [](std::uint64_t n) { return std::string(40, 'p') + std::to_string(1000 + n); };
  Contents expected;
  for (std::uint64_t n = 0; n < 300; ++n) expected[key(n)] = value_named(n, 2100 + n % 3 * 4000);
  Db db = store::Access::open(storage::disk_volume(path, {.direct = false}),
                              {.memory_bytes = 256 << 10, .sync = false, .background = false},
                              {.few_pages = 1});
  std::mt19937_64 random(seed());
  for (std::uint64_t step = 1; step <= 400; ++step) {
    const std::uint64_t n = random() % 300;
    if (step % 100 == 0) {
      db.erase({key(n / 4), key(n / 4 + 60)});
      expected.erase(expected.lower_bound(key(n / 4)), expected.lower_bound(key(n / 4 + 60)));
    } else if (step % 4 == 0) {
      db.erase(key(n));
      expected.erase(key(n));
    } else {
      const std::string written = key(n) + (step % 4 == 1 ? "" : "+");
      db.put(written, expected[written] = value_named(step, random() % 3000));
    }
    if (step % 50 != 0) continue;
    db.checkpoint();
    ASSERT_TRUE(contents_of(db.scan()) == expected);
    ASSERT_THAT(db.check(), testing::IsEmpty());
  }
}

// Lookups push grown records down, which splits leaves.
TEST(LongValuesUnderCursors, StayReadableWhileLookupsRestructure) {
  constexpr std::uint64_t records = 8000;
  Db db = memory_store(Index::adaptive, 256 << 10);
  Contents expected;
  const auto put = [&](std::uint64_t n, std::size_t bytes) {
    db.put(number_key(n), expected[number_key(n)] = value_named(n, bytes));
  };
  std::mt19937_64 random(seed());
  const auto look_up_hot = [&](std::uint64_t offset) {
    for (int i = 0; i < 10000; ++i) db.get(number_key(random() % (records / 16) * 16 + offset));
  };
  for (std::uint64_t i = 0; i < records; ++i)
    put(i * 7919 % records, i * 7919 % 4 == 3 ? 6000 : 90);
  look_up_hot(0);
  for (std::uint64_t n = 0; n < records; n += 64) put(n, 1200);

  std::vector<Cursor> cursors;
  for (std::uint64_t n = 0; n < records; n += 10)
    cursors.push_back(db.scan({number_key(n), number_key(n + 10)}));
  const std::uint64_t leaves = inspect(db).leaf_pages;
  for (const std::uint64_t offset : {2, 4, 6}) look_up_hot(offset);
  ASSERT_GT(inspect(db).leaf_pages, leaves) << "no lookup split a leaf";
  Contents found;
  for (Cursor& cursor : cursors) found.merge(contents_of(std::move(cursor)));
  EXPECT_TRUE(found == expected);
}

}  // namespace
}  // namespace belga::test
