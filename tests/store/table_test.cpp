#include "harness/workload.hpp"
#include "random_records.hpp"

namespace belga::test {
namespace {

BELGA_TEST_EVERY_INDEX(Tables);
using testing::ElementsAre;

TEST_P(Tables, AreCreatedListedAndDropped) {
  Db db(path(), options());
  Table fruit = db.create_table("fruit");
  fruit.put("apple", "red");
  db.create_table("\xff").put("apple", "odd");
  EXPECT_EQ(db.create_table("fruit").get("apple"), "red");
  EXPECT_FALSE(db.contains("apple"));
  EXPECT_THAT(db.tables(), ElementsAre("fruit", "\xff"));
  EXPECT_THAT([&] { db.table("nuts"); }, fails_with(ErrorCode::not_found, "nuts"));
  EXPECT_THAT([&] { db.drop_table("nuts"); }, fails_with(ErrorCode::not_found, "nuts"));
  EXPECT_THAT([&] { db.create_table(""); }, fails_with(ErrorCode::invalid_argument, "empty"));
  EXPECT_THAT([&] { db.create_table(std::string(512, 'n')); },
              fails_with(ErrorCode::limit_exceeded));

  const Snapshot before = db.snapshot();
  Cursor cursor = fruit.scan();
  WriteBatch batch;
  batch.put("lost", "with the batch");
  batch.put_in(fruit, "pear", "green");
  db.drop_table("fruit");
  EXPECT_EQ(db.create_table("fruit").count(), 0);
  const auto is_dropped = fails_with(ErrorCode::not_found, "dropped");
  EXPECT_THAT([&] { fruit.get("apple"); }, is_dropped);
  EXPECT_THAT([&] { fruit.put("pear", "green"); }, is_dropped);
  EXPECT_THAT([&] { cursor.next(); }, is_dropped);
  EXPECT_THAT([&] { db.write(batch); }, is_dropped);
  EXPECT_EQ(db.count(), 0);
  EXPECT_EQ(before.table(fruit).get("apple"), "red");
}

TEST_P(Tables, OfAnotherDbAreRefused) {
  Db db(path(), options());
  Db other(directory_ / "other", options());
  const Table theirs = other.create_table("t");
  WriteBatch batch;
  batch.put_in(theirs, "a", "1");
  const auto is_refused = fails_with(ErrorCode::invalid_argument, "another Db");
  EXPECT_THAT([&] { db.write(batch); }, is_refused);
  EXPECT_THAT([&] { batch.erase_in(db.create_table("t"), "a"); }, is_refused);
  EXPECT_THAT([&] { db.snapshot().table(theirs); }, is_refused);
}

// The mixed keys have every length, and many begin with the bytes that set the tables apart.
TEST_P(Tables, EachAgreesWithAMapThroughBackupAndCompaction) {
  Db db(path(), options(128 << 10));
  RandomRecords records(random_, RandomRecords::Keys::mixed, 600);
  std::vector<Table> tables = {db, db.create_table("a"), db.create_table("b", {.compress = true})};
  std::vector<Contents> expected(tables.size());
  for (std::size_t step = 0; step < rounds(9000); ++step) {
    const std::size_t t = random_() % tables.size();
    Contents& map = expected[t];
    const std::string key =
        random_() % 50 == 0 ? std::string(random_() % 2 * 1024, '\xff') : records.key();
    const Range range{
        key, random_() % 4 == 0 ? std::nullopt : std::optional(std::max(key, records.key()))};
    const auto first = map.lower_bound(range.from);
    const auto end = range.to ? map.lower_bound(*range.to) : map.end();
    const unsigned choice = random_() % 200;
    if (choice < 110) {
      tables[t].put(key, map[key] = records.value());
    } else if (choice < 130) {
      WriteBatch batch;
      batch.erase_in(tables[t], key);
      batch.put_in(tables[0], key, "moved");
      db.write(batch);
      map.erase(key);
      expected[0][key] = "moved";
    } else if (choice < 180) {
      const auto found = map.contains(key) ? std::optional(map[key]) : std::nullopt;
      ASSERT_EQ(tables[t].get(key), found);
      ASSERT_EQ(tables[t].multi_get(std::array<std::string_view, 1>{key})[0], found);
      ASSERT_EQ(tables[t].value_size(key), found ? std::optional(found->size()) : std::nullopt);
    } else if (choice < 199) {
      ASSERT_EQ(tables[t].count(range), std::distance(first, end));
      ASSERT_TRUE(contents_of(tables[t].scan(range)) == Contents(first, end));
      Cursor keys = tables[t].keys(range);
      ASSERT_EQ(keys.seek_last(), first != end);
      ASSERT_EQ(keys.key(), first != end ? std::prev(end)->first : "");
    } else {
      tables[t].erase(range);
      map.erase(first, end);
    }
  }
  EXPECT_THAT(db.check(), testing::IsEmpty());
  db.backup(directory_ / "copy");
  db.compact();
  const Db copy(directory_ / "copy");
  EXPECT_EQ(digest_of_tables(copy), digest_of_tables(db));
  EXPECT_TRUE(contents_of(copy.scan()) == expected[0]);
  EXPECT_TRUE(contents_of(copy.table("b").scan()) == expected[2]);
  EXPECT_EQ(copy.stats("a").records, expected[1].size());
}

TEST_P(Tables, TenThousandSmallOnesShareTheirPages) {
  Db db(path(), options(4 << 20));
  const std::size_t count = rounds(10000);
  for (std::size_t n = 0; n < count; ++n)
    db.create_table("t" + std::to_string(n)).put("key", std::to_string(n));
  db.close();
  db = Db(path(), options());
  const Stats stats = db.stats();
  EXPECT_LT(stats.file_bytes - stats.free_pages * 4096, 150 * count + 32 * 4096);
  EXPECT_LT(stats.free_pages, 256);  // Closing moves no page to give back fewer.
  EXPECT_EQ(db.tables().size(), count);
  for (std::size_t n = 0; n < count; n += 7) {
    ASSERT_EQ(contents_of(db.table("t" + std::to_string(n)).scan()),
              (Contents{{"key", std::to_string(n)}}));
  }
}

TEST_P(Tables, TakeABulkLoadIntoFullPages) {
  Db db = memory_store(GetParam(), 256 << 10);
  Table table = db.create_table("t");
  load_numbers(table, 20000);
  EXPECT_EQ(table.get(number_key(19999)), number_value(19999));
  EXPECT_GT(db.stats().leaf_fill, 0.97);
}

}  // namespace
}  // namespace belga::test
