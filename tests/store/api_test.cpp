// What include/belga/db.hpp promises, at its edges.
#include "real_files.hpp"

namespace belga::test {
namespace {

std::vector<std::string> keys_in(Cursor cursor) {
  std::vector<std::string> keys;
  for (const Record record : cursor) keys.emplace_back(record.key);
  return keys;
}

BELGA_TEST_EVERY_INDEX(Api);

TEST_P(Api, TakesKeysAndValuesFromEmptyUpToTheLimitsAndNamesThem) {
  Db db = memory_store(GetParam(), 64 << 10);
  const std::string longest(max_key_bytes, '\xff');
  db.put("", "");
  db.put(longest, std::string(1, '\0'));
  const Contents expected = {{"", ""}, {longest, std::string(1, '\0')}};

  const auto names_key_limit = fails_with(ErrorCode::limit_exceeded, std::to_string(max_key_bytes));
  EXPECT_THAT([&] { db.put(longest + "x", ""); }, names_key_limit);
  const std::string too_long = longest + "x";
  EXPECT_THAT([&] { db.bulk_load([&] { return Record{too_long, ""}; }); }, names_key_limit);
  EXPECT_EQ(db.get(too_long), std::nullopt);

  const storage::AlignedBuffer untouched(max_value_bytes + 1);
  WriteBatch batch;
  EXPECT_THAT([&] { batch.put("key", storage::text_of(untouched.data(), untouched.size())); },
              fails_with(ErrorCode::limit_exceeded, std::to_string(max_value_bytes)));
  EXPECT_TRUE(batch.empty());
  EXPECT_EQ(contents_of(db.scan()), expected);
}

TEST_P(Api, KeepsA64MiBValueInTheSmallestPool) {
  std::string value(64 << 20, 'v');
  for (std::size_t at = 0; at < value.size(); at += 1000) value[at] = static_cast<char>(random_());
  Db db = memory_store(GetParam(), 64 << 10);
  db.put("long", value);
  db.put("short", "value");
  EXPECT_TRUE(db.get("long") == value);
  EXPECT_TRUE(db.scan().value() == value);
  db.erase("long");
  EXPECT_EQ(inspect(db).overflow_pages, 0);
  EXPECT_THAT(inspect(db).problems, testing::IsEmpty());
}

TEST_P(Api, KeepsValuesAroundEachChangeOfLayout) {
  constexpr std::size_t body = 4096 - store::page_layout::body;
  Contents expected;
  Db db(path(), options());
  for (const std::size_t edge : {body / 2 - 24, body, 8 * body, (body / 4 - 1) * body}) {
    const std::size_t reach = edge < body ? 12 : 1;
    for (std::size_t bytes = edge - reach; bytes <= edge + reach; ++bytes) {
      const std::string key = number_key(bytes);
      db.put(key, expected[key] = std::string(bytes - key.size(), 'v') + key);
    }
  }
  db.close();
  EXPECT_TRUE(contents_of(Db(path(), options()).scan()) == expected);
}

TEST_P(Api, AppliesABatchInOrder) {
  Db db = memory_store(GetParam(), 64 << 10);
  WriteBatch batch;
  db.write(batch);
  for (const char* key : {"a", "b", "c", "d"}) batch.put(key, "first");
  batch.erase(Range{"b", "d"});
  batch.put("c", "second");
  batch.erase("a");
  batch.erase(Range{"z", "a"});
  db.write(batch);
  EXPECT_EQ(contents_of(db.scan()), (Contents{{"c", "second"}, {"d", "first"}}));

  std::string value = "untouched";
  EXPECT_FALSE(db.get("a", value));
  EXPECT_EQ(value, "untouched");
}

TEST_P(Api, ScansPrefixesThatEndInTheLastByte) {
  Db db = memory_store(GetParam(), 64 << 10);
  for (const char* key : {"", "a", "a\xff", "a\xff\xff", "b", "\xff", "\xff\x01"}) db.put(key, "");
  using testing::ElementsAre;
  EXPECT_THAT(keys_in(db.scan(Range::prefix("a\xff"))), ElementsAre("a\xff", "a\xff\xff"));
  EXPECT_THAT(keys_in(db.scan(Range::prefix("\xff"))), ElementsAre("\xff", "\xff\x01"));
  EXPECT_THAT(keys_in(db.scan(Range::prefix(""))), testing::SizeIs(7));
  EXPECT_THAT(keys_in(db.scan({"b", "a"})), testing::IsEmpty());
  EXPECT_THAT(keys_in(db.scan({"", ""})), testing::IsEmpty());
}

TEST_P(Api, BringsACursorBackFromPastEitherEnd) {
  Db db = memory_store(GetParam(), 64 << 10);
  EXPECT_FALSE(db.scan().seek_last());
  load_numbers(db, 1000);
  Cursor cursor = db.scan({number_key(100), number_key(900)});
  EXPECT_FALSE(cursor.previous() || cursor.previous());
  EXPECT_EQ(cursor.key(), "");
  EXPECT_TRUE(cursor.next() && cursor.key() == number_key(100));
  EXPECT_FALSE(cursor.seek(number_key(950)) || cursor.next());
  EXPECT_TRUE(cursor.previous() && cursor.key() == number_key(899));
  EXPECT_TRUE(cursor.seek("") && cursor.key() == number_key(100));
}

TEST_P(Api, LetsARangeForChangeTheStoreUnderItself) {
  Db db = memory_store(GetParam(), 64 << 10);
  load_numbers(db, 3000);
  std::uint64_t seen = 0;
  for (const auto [key, value] : db.scan()) {
    ASSERT_EQ(key, number_key(seen));
    seen % 3 == 0 ? db.put(key, std::string(value) + std::string(200, '+')) : db.erase(key);
    if (++seen % 1000 == 0) db.compact();
  }
  EXPECT_EQ(seen, 3000);
  EXPECT_EQ(inspect(db).records, 1000);
}

TEST_P(Api, UndoesABulkLoadThatFails) {
  Db db = memory_store(GetParam(), 64 << 10);
  const auto load_then = [&](const std::function<std::optional<Record>()>& last) {
    return [&db, last] {
      std::string key;
      db.bulk_load([&, n = 0]() mutable -> std::optional<Record> {
        return n < 3000 ? Record{key = number_key(n++), "loaded value, of some length"} : last();
      });
    };
  };
  // An empty store is built anew, and any other is added to.
  for (const Contents& before : {Contents{}, Contents{{"key", "value"}}}) {
    for (const auto& [key, value] : before) db.put(key, value);
    EXPECT_THAT(load_then([] {
                  return Record{"", ""};
                }),
                fails_with(ErrorCode::invalid_argument, "record 3001"));
    EXPECT_THAT(load_then([]() -> Record { throw std::range_error("the source failed"); }),
                testing::Throws<std::range_error>());
    const auto is_misuse = fails_with(ErrorCode::invalid_argument, "must not write");
    EXPECT_THAT(load_then([&] { return db.put("k", "v"), std::nullopt; }), is_misuse);
    EXPECT_THAT(load_then([&] { return db.close(), std::nullopt; }), is_misuse);
    EXPECT_EQ(contents_of(db.scan()), before);
    EXPECT_THAT(inspect(db).problems, testing::IsEmpty());
  }
  load_then([&] { return db.get("key"), std::nullopt; })();
  EXPECT_EQ(inspect(db).records, 3001);
}

TEST_P(Api, FailsEveryCallAfterClose) {
  Db db = memory_store(GetParam(), 64 << 10);
  load_numbers(db, 10);
  const Snapshot snapshot = db.snapshot();
  Cursor live = db.scan();
  Cursor frozen = snapshot.scan();
  db.close();
  db.close();
  const std::vector<std::function<void()>> calls = {
      [&] { db.get("k"); },       [&] { db.put("k", "v"); }, [&] { db.scan(); },
      [&] { db.snapshot(); },     [&] { db.sync(); },        [&] { db.compact(); },
      [&] { db.backup(path()); }, [&] { db.multi_get({}); }, [&] { load_numbers(db, 1); },
      [&] { snapshot.get("k"); }, [&] { snapshot.scan(); },  [&] { live.next(); },
      [&] { live.seek_last(); },  [&] { frozen.next(); },    [&] { frozen.previous(); }};
  EXPECT_THAT(calls, testing::Each(fails_with(ErrorCode::invalid_argument, "closed")));
  EXPECT_GT(db.io_stats().page_writes, 0);
}

TEST_P(Api, ClosesAStoreThatIsAssignedOver) {
  Db db(path(), options());
  db.put("key", "value");
  Cursor cursor = db.scan();
  db = memory_store(GetParam(), 64 << 10);
  EXPECT_EQ(cursor.key(), "key");
  EXPECT_THAT([&] { cursor.next(); }, fails_with(ErrorCode::invalid_argument, "closed"));
  EXPECT_EQ(Db(path()).get("key"), "value");
}

TEST_P(Api, BacksUpIntoOneNewFile) {
  Db db(path(), options());
  load_numbers(db, 8000);
  for (int i = 0; i < 3000; ++i) db.put(number_key(random_() % 200 * 40), number_value(i));
  db.put("long", std::string(100000, 'v'));
  const std::string copy = directory_ / "copy";
  db.backup(copy);
  const Contents expected = contents_of(db.scan());
  db.erase(Range{});
  EXPECT_THAT([&] { db.backup(copy); }, fails_with(ErrorCode::invalid_argument, "already exists"));
  EXPECT_THAT([&] { db.backup(path()); }, fails_with(ErrorCode::invalid_argument, "exists"));

  const Db reader(copy, {.read_only = true});
  reader.backup(directory_ / "second");
  const Db second(directory_ / "second", {.read_only = true});
  EXPECT_TRUE(contents_of(second.scan()) == expected);
  EXPECT_EQ(inspect(second).index, GetParam());
  EXPECT_THAT(inspect(second).problems, testing::IsEmpty());
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("copy", "second", "store", "store-wal"));
}

TEST_P(Api, AStoreTellsTheOptionsThatItKeeps) {
  const TempDir directory;
  Db(directory / "db", {.index = GetParam(), .page_bytes = 8192}).create_table("packed", {true});
  const Db db(directory / "db", {.memory_bytes = 1 << 20, .compress = true});
  EXPECT_EQ(db.options().index, GetParam());
  EXPECT_EQ(db.options().page_bytes, 8192U);
  EXPECT_EQ(db.options().memory_bytes, 1U << 20);
  EXPECT_FALSE(db.is_compressed());
  EXPECT_TRUE(db.snapshot().table("packed").is_compressed());

  validate({.memory_bytes = std::size_t{1} << 50, .index = GetParam(), .read_only = true});
  EXPECT_THAT([] { validate({.page_bytes = 5000}); },
              fails_with(ErrorCode::invalid_argument, "5000"));
}

}  // namespace
}  // namespace belga::test
