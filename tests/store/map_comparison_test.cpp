// Long random runs of the whole API against std::map.
#include "random_records.hpp"

namespace belga::test {
namespace {

class MapComparison {
 public:
  MapComparison(std::string path, const Options& options, std::mt19937_64& random,
                RandomRecords::Keys keys, std::uint64_t key_count)
      : path_(std::move(path)),
        options_(options),
        random_(random),
        records_(random, keys, key_count) {
    reopen();
    for (std::uint64_t n = 0; n < key_count; n += 1 + random_() % 2) {
      expected_[records_.key_number(n)] = records_.value();
    }
    bulk_load(expected_);
  }

  void run(int steps) {
    for (int step = 0; step < steps && !testing::Test::HasFailure(); ++step) {
      const unsigned choice = random_() % 4000;
      if (choice < 1900) {
        get();
      } else if (choice < 3300) {
        write(1);
      } else if (choice < 3350) {
        write(random_() % 60);
      } else if (choice < 3950) {
        move_cursor();
      } else if (choice < 3980) {
        multi_get();
      } else if (choice < 3992) {
        erase_range();
      } else {
        rare_step(choice - 3992);
      }
    }
    verify();
    db_->erase(Range{});
    expected_.clear();
    verify();
    EXPECT_LE(inspect(*db_).leaf_pages, 1);
  }

  double most_lifted = 0;
  double most_dirty_lifted = 0;

 private:
  void reopen() {
    cursor_.reset();
    snapshots_.clear();
    db_.reset();
    db_ =
        store::Access::open(storage::disk_volume(path_, {false, storage::Transfers::through_ring}),
                            options_, {.log_bytes = 1 << 20});
  }

  std::optional<std::string> expected(const std::string& key) const {
    const auto at = expected_.find(key);
    return at == expected_.end() ? std::nullopt : std::optional(at->second);
  }

  void get() {
    const std::string key = records_.key();
    ASSERT_EQ(db_->get(key), expected(key));
  }

  void multi_get() {
    std::vector<std::string> keys(random_() % 40);
    for (std::string& key : keys) key = records_.key();
    const auto values = db_->multi_get(std::vector<std::string_view>(keys.begin(), keys.end()));
    for (std::size_t i = 0; i < keys.size(); ++i) ASSERT_EQ(values[i], expected(keys[i]));
  }

  void write(std::size_t changes) {
    WriteBatch batch;
    while (changes-- > 0) {
      const std::string key = records_.key();
      if (random_() % 4 == 0) {
        batch.erase(key);
        expected_.erase(key);
      } else {
        batch.put(key, expected_[key] = records_.value());
      }
    }
    db_->write(batch);
  }

  void erase_range() {
    const std::string from = records_.key();
    const auto first = expected_.lower_bound(from);
    auto end = first;
    for (std::size_t n = random_() % (random_() % 8 == 0 ? 400 : 20);
         n > 0 && end != expected_.end(); --n)
      ++end;
    db_->erase(Range{from, end == expected_.end() ? std::nullopt : std::optional(end->first)});
    expected_.erase(first, end);
  }

  void bulk_load(const Contents& records) {
    db_->bulk_load([&, at = records.begin()]() mutable -> std::optional<Record> {
      if (at == records.end()) return std::nullopt;
      const auto& [key, value] = *at++;
      return Record{key, value};
    });
  }

  // One cursor lives through the writes. Its next key is the map's next key at that moment.
  void move_cursor() {
    if (!cursor_ || !cursor_->valid() || random_() % 30 == 0) {
      range_ = random_() % 2 == 0 ? Range{} : Range{records_.key(), records_.key()};
      cursor_ = db_->scan(range_);
      const std::string key = records_.key();
      const bool last = random_() % 4 == 0;
      last ? cursor_->seek_last() : cursor_->seek(key);
      if (last)
        return expect_cursor_before(range_.to ? expected_.lower_bound(*range_.to)
                                              : expected_.end());
      return expect_cursor_at(expected_.lower_bound(std::max(key, range_.from)));
    }
    const bool forward = random_() % 3 != 0;
    for (unsigned n = random_() % 8 == 0 ? 150 : 2; n > 0 && cursor_->valid(); --n) {
      const std::string key(cursor_->key());
      forward ? cursor_->next() : cursor_->previous();
      forward ? expect_cursor_at(expected_.upper_bound(key))
              : expect_cursor_before(expected_.lower_bound(key));
    }
  }

  void expect_cursor_before(Contents::iterator at) {
    expect_cursor_at(at == expected_.begin() ? expected_.end() : std::prev(at));
  }

  void expect_cursor_at(Contents::iterator at) {
    const bool in_range =
        at != expected_.end() && at->first >= range_.from && (!range_.to || at->first < *range_.to);
    ASSERT_EQ(cursor_->valid(), in_range);
    if (!in_range) return;
    ASSERT_EQ(cursor_->key(), at->first);
    ASSERT_EQ(cursor_->value(), at->second);
  }

  void rare_step(unsigned choice) {
    if (choice == 0) return reopen();
    if (choice == 1) return random_() % 4 == 0 ? db_->compact() : db_->sync();
    if (choice < 4) return verify();
    if (choice < 6) {
      if (snapshots_.size() > 2) snapshots_.erase(snapshots_.begin() + random_() % 3);
      snapshots_.emplace_back(db_->snapshot(), expected_);
      return;
    }
    Contents added;
    for (int i = 0; i < 100; ++i) added[records_.key()] = records_.value();
    bulk_load(added);
    for (const auto& [key, value] : added) expected_[key] = value;
  }

  void verify() {
    store::Inspection report = inspect(*db_);
    ASSERT_THAT(report.problems, testing::IsEmpty());
    ASSERT_EQ(report.records, expected_.size());
    most_lifted = std::max(most_lifted, report.figures["lifted_records"]);
    most_dirty_lifted = std::max(most_dirty_lifted, report.figures["dirty_lifted_records"]);
    ASSERT_TRUE(contents_of(db_->scan()) == expected_);
    for (const auto& [snapshot, contents] : snapshots_) {
      ASSERT_TRUE(contents_of(snapshot.scan()) == contents);
      const std::string key = records_.key();
      ASSERT_EQ(snapshot.get(key).has_value(), contents.contains(key));
    }
  }

  std::string path_;
  Options options_;
  std::mt19937_64& random_;
  RandomRecords records_;
  Contents expected_;
  std::optional<Db> db_;
  std::optional<Cursor> cursor_;
  Range range_;
  std::vector<std::pair<Snapshot, Contents>> snapshots_;
};

BELGA_TEST_EVERY_INDEX(AgreesWithMap);
using Keys = RandomRecords::Keys;

TEST_P(AgreesWithMap, NumberKeysInASmallPool) {
  MapComparison comparison(path(), options(160 << 10), random_, Keys::numbers, 12000);
  comparison.run(30000);
  if (GetParam() != Index::adaptive) return;
  EXPECT_GT(comparison.most_lifted, 100);
  EXPECT_GT(comparison.most_dirty_lifted, 100);
}

TEST_P(AgreesWithMap, MixedKeysInTheSmallestPool) {
  MapComparison(path(), options(64 << 10), random_, Keys::mixed, 4000).run(12000);
}

TEST_P(AgreesWithMap, LongKeysWithSharedPrefixes) {
  MapComparison(path(), options(256 << 10), random_, Keys::long_shared, 2500).run(8000);
}

TEST_P(AgreesWithMap, LargestPages) {
  Options large = options(512 << 10);
  large.page_bytes = 32 << 10;
  MapComparison(path(), large, random_, Keys::mixed, 6000).run(5000);
}

}  // namespace
}  // namespace belga::test
