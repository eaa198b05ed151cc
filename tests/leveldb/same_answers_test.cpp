#include <leveldb/c.h>
#include <leveldb/cache.h>

#include <future>
#include <random>
#include <utility>

#include "databases.hpp"
#include "support/seed.hpp"

namespace belga::test {
namespace {

// Makes calls that follow from its seed, and gives each answer as text.
class RandomCaller {
 public:
  RandomCaller(leveldb::Options options, std::string name, std::uint64_t from)
      : options_(options), name_(std::move(name)), random_(from) {
    options_.write_buffer_size = 64 << 10;
    options_.block_cache = cache_.get();
    db_ = open_database(options_, name_);
  }
  ~RandomCaller() { let_go(); }

  std::string call() {
    const unsigned roll = below(1000);
    if (roll < 200) return db_->Put(writing(), key(), value()).ToString();
    if (roll < 280) return db_->Delete(writing(), key()).ToString();
    if (roll < 330) return write_batch();
    if (roll < 550) return get();
    if (roll < 960) return move_iterator(iterators_[below(iterators_.size())]);
    if (roll < 980) {
      iterators_[below(iterators_.size())].reset(db_->NewIterator(reading()));
    } else if (roll < 996) {
      const leveldb::Snapshot*& snapshot = snapshots_[1 + below(snapshots_.size() - 1)];
      if (snapshot != nullptr) db_->ReleaseSnapshot(snapshot);
      snapshot = db_->GetSnapshot();
    } else if (roll < 998) {
      const std::string begin = key();
      const leveldb::Slice from(begin);
      db_->CompactRange(below(2) == 0 ? &from : nullptr, nullptr);
    } else {
      let_go();
      db_.reset();
      db_ = open_database(options_, name_);
    }
    return "";
  }

  const Database& db() const { return db_; }

 private:
  unsigned below(std::size_t limit) { return random_() % limit; }
  std::string key() {
    const unsigned number = below(600);
    if (number < 4) return std::string(number, number % 2 == 0 ? '\0' : '\xff');
    return std::string(number % 7 == 0 ? 1000 : number % 3, 'k') + std::to_string(number);
  }
  std::string value() {
    const std::size_t size = below(below(10) == 0 ? 9000 : 100);
    return std::string(size, static_cast<char>(below(256)));
  }
  leveldb::WriteOptions writing() {
    leveldb::WriteOptions options;
    options.sync = below(50) == 0;
    return options;
  }
  leveldb::ReadOptions reading() {
    leveldb::ReadOptions options;
    options.snapshot = snapshots_[below(snapshots_.size())];
    return options;
  }

  std::string write_batch() {
    leveldb::WriteBatch batch;
    for (unsigned left = below(below(5) == 0 ? 300 : 8); left > 0; --left) {
      const std::string name = key();
      below(3) == 0 ? batch.Delete(name) : batch.Put(name, value());
    }
    return db_->Write(writing(), &batch).ToString();
  }

  std::string get() {
    std::string found = "untouched";
    const std::string name = key();
    const leveldb::Status status = db_->Get(reading(), name, &found);
    return status.ToString() + found;
  }

  std::string move_iterator(std::unique_ptr<leveldb::Iterator>& place) {
    if (!place) place.reset(db_->NewIterator(reading()));
    const std::string before =
        place->Valid() ? place->key().ToString() + place->value().ToString() : "-";
    const unsigned roll = below(place->Valid() ? 24 : 4);
    if (roll == 0) place->SeekToFirst();
    if (roll == 1) place->SeekToLast();
    if (roll == 2) place->Seek(key());
    if (roll == 3) place->Seek(key() + std::string(1100, 'x'));
    if (roll > 3) roll % 2 == 0 ? place->Next() : place->Prev();
    return before + place->status().ToString() + (place->Valid() ? place->key().ToString() : "-");
  }

  void let_go() {
    iterators_ = {};
    for (const leveldb::Snapshot* snapshot : std::exchange(snapshots_, {})) {
      if (snapshot != nullptr) db_->ReleaseSnapshot(snapshot);
    }
  }

  leveldb::Options options_;
  std::string name_;
  std::mt19937_64 random_;
  std::unique_ptr<leveldb::Cache> cache_{leveldb::NewLRUCache(64 << 10)};
  Database db_;
  std::array<const leveldb::Snapshot*, 4> snapshots_{};  // The first stays null.
  std::array<std::unique_ptr<leveldb::Iterator>, 3> iterators_;
};

TEST(LevelDb, RandomCallsGetTheSameAnswers) {
  const TempDir directory;
  RandomCaller ours(on_belga(), directory / "ours", seed());
  RandomCaller theirs(on_leveldb(), directory / "theirs", seed());
  for (int call = 0; call < 12000; ++call) ASSERT_EQ(ours.call(), theirs.call()) << "call " << call;
  EXPECT_EQ(records_of(ours.db()), records_of(theirs.db()));
  EXPECT_TRUE(std::filesystem::exists(directory / "ours/belga.db"));
  EXPECT_FALSE(std::filesystem::exists(directory / "theirs/belga.db"));
}

std::string property_of(const Database& db, const std::string& name) {
  std::string value;
  return db->GetProperty(name, &value) ? value : "none";
}

TEST(LevelDb, TheBudgetIsTheCacheAndTwoWriteBuffers) {
  const TempDir directory;
  EXPECT_EQ(property_of(open_database(on_belga(), directory / "a"), "belga.memory_budget_bytes"),
            std::to_string(16 << 20));
  const std::unique_ptr<leveldb::Cache> cache(leveldb::NewLRUCache(300'000));
  leveldb::Options options = on_belga();
  options.block_cache = cache.get();
  options.write_buffer_size = 100'000;
  const Database db = open_database(options, directory / "a");
  EXPECT_EQ(property_of(db, "belga.memory_budget_bytes"), "500000");
  for (int n = 0; n < 3000; ++n) db->Put({}, std::to_string(n), std::string(1000, 'v'));
  EXPECT_THAT(std::stod(property_of(db, "leveldb.approximate-memory-usage")),
              testing::AllOf(testing::Gt(100'000), testing::Lt(550'000)));
  EXPECT_EQ(property_of(db, "leveldb.num-files-at-level6"), "0");
  EXPECT_EQ(property_of(db, "leveldb.num-files-at-level7"), "none");

  const leveldb::Range ranges[] = {{"1", "2"}, {"2", "1"}};
  std::uint64_t sizes[2];
  db->CompactRange(nullptr, nullptr);
  db->GetApproximateSizes(ranges, 2, sizes);
  EXPECT_NEAR(sizes[0], 1111 * 1000, 200'000);
  EXPECT_EQ(sizes[1], 0U);
}

TEST(LevelDb, OnlyAWriteThatAsksIsSyncedAndThreadsMayShareThat) {
  const TempDir directory;
  const Database db = open_database(on_belga(), directory / "db");
  const auto syncs = [&] { return std::stoi(property_of(db, "belga.syncs")); };
  leveldb::WriteOptions durably;
  durably.sync = true;
  db->Put({}, "a", "0");  // The first write starts the log.
  const int at_start = syncs();
  db->Put({}, "a", "1");
  EXPECT_EQ(syncs(), at_start);
  EXPECT_TRUE(db->Write(durably, nullptr).ok());
  EXPECT_GT(syncs(), at_start);
  const auto write = [&](char name) {
    for (int n = 0; n < 50; ++n) EXPECT_TRUE(db->Put(durably, name + std::to_string(n), "").ok());
  };
  std::future<void> other = std::async(std::launch::async, write, 'x');
  write('y');
  other.get();
  EXPECT_EQ(records_of(db).size(), 101U);
}

TEST(LevelDb, ALongKeyFailsItsWholeBatch) {
  const TempDir directory;
  const Database db = open_database(on_belga(), directory / "db");
  const std::string long_key(1025, 'k');
  leveldb::WriteBatch batch;
  batch.Put("short", "");
  batch.Put(long_key, "");
  const leveldb::Status status = db->Write({}, &batch);
  EXPECT_TRUE(status.IsInvalidArgument());
  EXPECT_THAT(status.ToString(), testing::ContainsRegex("key.*1,?024"));
  EXPECT_THAT(records_of(db), testing::IsEmpty());
  std::string value;
  EXPECT_TRUE(db->Get({}, long_key, &value).IsNotFound());
  EXPECT_TRUE(db->Delete({}, long_key).ok());
}

TEST(LevelDb, ItsCInterfaceReachesTheStore) {
  const TempDir directory;
  leveldb_options_t* const options = leveldb_options_create();
  leveldb_cache_t* const cache = leveldb_cache_create_lru(1 << 20);
  leveldb_options_set_create_if_missing(options, 1);
  leveldb_options_set_cache(options, cache);
  char* error = nullptr;
  leveldb_t* const db = leveldb_open(options, (directory / "db").c_str(), &error);
  ASSERT_EQ(error, nullptr);
  char* const budget = leveldb_property_value(db, "belga.memory_budget_bytes");
  EXPECT_STREQ(budget, std::to_string(9 << 20).c_str());
  leveldb_free(budget);
  leveldb_close(db);
  leveldb_destroy_db(options, (directory / "db").c_str(), &error);
  EXPECT_FALSE(std::filesystem::exists(directory / "db"));
  leveldb_cache_destroy(cache);
  leveldb_options_destroy(options);
}

}  // namespace
}  // namespace belga::test
