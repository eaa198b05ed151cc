// Value pages and key leaves: what they save, when they come and go, and what damage does to them.
#include "harness/rounds.hpp"
#include "harness/simulated_disk.hpp"
#include "harness/store_support.hpp"
#include "store/admin/salvage.hpp"
#include "store/tree/ledger.hpp"

namespace belga::test {
namespace {

class LargeRecords : public testing::Test {
 protected:
  static constexpr std::size_t data_bytes = 6 << 20;

  void load(std::size_t value_bytes, Index index = Index::adaptive) {
    options_.index = index;
    value_bytes_ = value_bytes;
    records_ = data_bytes / (8 + value_bytes);
    expected_.clear();
    db_.reset();
    disk_ = SimulatedDisk::blank();
    open();
    for (std::uint64_t n = 0; n < records_; ++n) expected_[number_key(n)] = new_value();
    db_->bulk_load([at = expected_.begin(), this]() mutable -> std::optional<Record> {
      if (at == expected_.end()) return std::nullopt;
      const auto& [key, value] = *at++;
      return Record{key, value};
    });
  }
  void open() { db_ = open_without_thread(disk_->volume(), options_); }

  std::string new_value() { return number_key(random_()).append(value_bytes_ - 8, 'v'); }
  std::string key() { return number_key(random_() % records_); }
  void put(const std::string& key) { db_->put(key, expected_[key] = new_value()); }
  // Returns the transfers for each put.
  double overwrite(double times) {
    const auto puts = static_cast<std::uint64_t>(times * records_);
    const auto work = [&] {
      for (std::uint64_t i = 0; i < puts; ++i) put(key());
    };
    return static_cast<double>(transfers_of(*db_, work)) / puts;
  }
  double figure(const char* name) { return inspect(*db_).figures[name]; }
  double file_over_data() { return static_cast<double>(inspect(*db_).file_bytes) / data_bytes; }
  void expect_same() {
    EXPECT_TRUE(contents_of(db_->scan()) == expected_);
    EXPECT_THAT(db_->check(), testing::IsEmpty());
  }

  store::ValuePagesState value_pages() { return store::Access::engine(*db_).file().tree().values; }
  store::PageId some_value_page() {
    store::PageId found{};
    store::walk_ledger(store::Access::engine(*db_).tree().pages(), value_pages(), 0,
                       [&](std::span<const store::LedgerEntry> entries) {
                         found = entries[entries.size() / 2].page;
                         return false;
                       });
    return found;
  }
  void damage(store::PageId page) {
    db_.reset();
    disk_->file(FileName::data).write(number(page) * 4096 + 2000, storage::bytes_of("rubbish"));
    open();
  }

  Options options_{.memory_bytes = data_bytes / 12, .sync = false};
  SimulatedDisk::Handle disk_;
  std::optional<Db> db_;
  std::mt19937_64 random_{seed()};
  std::size_t value_bytes_ = 0;
  std::uint64_t records_ = 0;
  Contents expected_;
};

TEST_F(LargeRecords, ColdOverwritesComeToCostHalfAsMuchAsInABTree) {
  load(1000);
  overwrite(3);
  EXPECT_LT(overwrite(1), 1.1);
  EXPECT_LT(file_over_data(), 1.7);
  expect_same();
}

TEST_F(LargeRecords, LongValuesPackTightlyAndAreRecycledInEveryIndex) {
  for (const Index index : {Index::btree, Index::belga}) {
    load(2400, index);
    EXPECT_LT(file_over_data(), 1.1);
    overwrite(1);
    EXPECT_LT(overwrite(1), 2);
    EXPECT_LT(file_over_data(), 1.7);
    expect_same();
  }
}

TEST_F(LargeRecords, ScansBringTheValuesBackIntoKeyOrder) {
  load(1000);
  overwrite(3);
  const Snapshot scattered = db_->snapshot();
  ASSERT_GT(figure("key_leaves"), 20);
  for (int scans = 0; scans < 2; ++scans) contents_of(db_->scan());
  EXPECT_LT(transfers_of(*db_, [&] { contents_of(db_->scan()); }), 0.3 * records_);
  EXPECT_TRUE(contents_of(scattered.scan()) == expected_);
  expect_same();
}

TEST_F(LargeRecords, LookupsCostOneReadUntilTheKeysNoLongerFit) {
  load(1000);
  overwrite(3);
  const auto look_up = [&] {
    for (std::uint64_t i = 0; i < records_; ++i) {
      const std::string wanted = key();
      ASSERT_EQ(db_->get(wanted), expected_[wanted]);
    }
  };
  db_->checkpoint();
  EXPECT_LT(transfers_of(*db_, look_up), 1.05 * records_);
  options_.memory_bytes = 96 << 10;
  db_.reset();
  open();
  for (int times = 0; times < 3; ++times) look_up();
  EXPECT_LT(transfers_of(*db_, look_up), 1.25 * records_);
}

TEST_F(LargeRecords, AreNotScatteredWhereMostRequestsAreReads) {
  load(1000);
  for (std::uint64_t i = 0; i < 3 * records_; ++i) i % 20 == 0 ? put(key()) : void(db_->get(key()));
  EXPECT_EQ(figure("key_leaves"), 0);
}

TEST_F(LargeRecords, AColdOneDoesNotPushAHotOneOutOfItsTwig) {
  load(1000);
  const auto look_up = [&] {
    for (int i = 0; i < 10000; ++i) db_->get(i % 2 == 0 ? key() : number_key(random_() % 200 * 31));
  };
  look_up();
  EXPECT_LT(transfers_of(*db_, look_up), 0.56 * 10000);
}

TEST_F(LargeRecords, ErasesGiveTheValuePagesAndTheLedgerBack) {
  load(2400);
  for (std::uint64_t n = 0; n < records_; ++n) {
    if (n % 4 != 0) db_->erase(number_key(n));
  }
  EXPECT_LT(figure("value_pages") * 4096, 0.45 * data_bytes);
  db_->erase(Range{});
  EXPECT_EQ(inspect(*db_).overflow_pages, 0);
  EXPECT_THAT(db_->check(), testing::IsEmpty());
}

TEST_F(LargeRecords, ValuesOfManyShortSessionsComeToSharePages) {
  load(2400);
  db_->erase(Range{});
  for (std::uint64_t n = 0; n < 150; ++n) {
    db_.reset();
    open();
    db_->put(number_key(n), std::string(2100, 'v'));
  }
  EXPECT_LT(figure("value_pages"), 125);
}

TEST_F(LargeRecords, ACompressedValueTellsItsSizeFromItsKeyLeaf) {
  options_.compress = true;
  load(1000);
  const auto noise = [&] {
    std::string value;
    while (value.size() < 1000) value += number_key(random_());
    return value + std::string(500, 'v');
  };
  for (std::uint64_t i = 0; i < 5 * records_; ++i)
    db_->put(number_key(i * 7919 % records_), noise());
  ASSERT_GT(figure("key_leaves"), 0);
  for (std::uint64_t n = 0; n < records_; ++n) ASSERT_EQ(db_->value_size(number_key(n)), 1500);
}

class RecordCount final : public store::SalvageVisitor {
 public:
  void table(const std::string& /*name*/) override {}
  void record(Record /*record*/) override { ++records; }
  void loss(const store::Loss& /*loss*/) override { ++losses; }

  std::uint64_t records = 0;
  std::uint64_t losses = 0;
};

TEST_F(LargeRecords, ADamagedValuePageLosesOnlyItsOwnValues) {
  load(1000);
  overwrite(3);
  db_->checkpoint();
  damage(some_value_page());
  EXPECT_THAT(db_->check(), testing::Contains(testing::HasSubstr("is damaged")));
  RecordCount salvaged;
  store::salvage(disk_->volume(), options_, salvaged);
  EXPECT_GE(salvaged.records, records_ - 5);
  EXPECT_GT(salvaged.losses, 0);

  overwrite(1);
  for (std::uint64_t n = 0; n < records_; ++n) put(number_key(n));
  expect_same();
}

TEST_F(LargeRecords, ADamagedLedgerLosesNoValueAndBlocksNoWrite) {
  load(2400);
  damage(value_pages().ledger.page);
  EXPECT_THAT(db_->check(), testing::Contains(testing::HasSubstr("is damaged")));
  overwrite(1);
  EXPECT_TRUE(contents_of(db_->scan()) == expected_);
  EXPECT_THAT(db_->check(), testing::Not(testing::IsEmpty()));
  db_->compact();
  expect_same();
}

TEST_F(LargeRecords, CheckFindsALedgerThatDisagreesWithTheLeaves) {
  load(2400);
  store::Engine& engine = store::Access::engine(*db_);
  const store::PageId page = some_value_page();
  {
    const store::Upkeep::Pause pause(engine.upkeep());
    store::Draft draft(engine.file());
    store::Ledger(draft).set({page, 100});
    engine.upkeep().applier().commit(draft);
  }
  EXPECT_THAT(db_->check(), testing::ElementsAre(testing::HasSubstr("the ledger is wrong")));
}

}  // namespace
}  // namespace belga::test
