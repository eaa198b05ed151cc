// Damage blocks only the keys that it touches, and the rest can be salvaged.
#include "harness/workload.hpp"
#include "store/admin/salvage.hpp"
#include "store/btree/above_leaf.hpp"

namespace belga::test {
namespace {

bool holds(const Range& range, const std::string& key) {
  return key >= range.from && (!range.to || key < *range.to);
}

// A much-updated store on a simulated disk, beside what it should hold.
class DamagedStore {
 public:
  static constexpr std::uint64_t records = 12000;
  static constexpr std::uint64_t victim = 6000;

  DamagedStore(Index index, std::mt19937_64& random, int updates = 6000,
               std::size_t memory_bytes = 192 << 10)
      : options_{.memory_bytes = memory_bytes, .index = index, .sync = false}, random_(random) {
    open();
    load_numbers(*db, records);
    expected = contents_of(db->scan());
    for (int i = 0; i < updates; ++i) put(random() % 600 * 20);
    put(victim);
    db->checkpoint();
  }

  void open() { db = open_without_thread(disk_->volume(), options_); }
  void kill() {
    disk_ = disk_->after_kill();
    db.reset();
  }
  void put(std::uint64_t number) {
    const std::string value = number_value(random_());
    db->put(number_key(number), value);
    expected[number_key(number)] = value;
  }
  void erase(std::uint64_t from, std::uint64_t to) {
    to == from + 1 ? db->erase(number_key(from)) : db->erase({number_key(from), number_key(to)});
    expected.erase(expected.lower_bound(number_key(from)), expected.lower_bound(number_key(to)));
  }

  // Overwrites keys at random until two runs lie over the victim, with a record for its leaf.
  void bury_victim() {
    const auto is_buried = [this] {
      const Place place = gap_of(victim);
      return place.runs.size() >= 2 && place.records_in_runs > 0;
    };
    do {
      while (!is_buried()) put(random_() % records);
      db->checkpoint();  // It applies the buffers, which may push the runs down.
    } while (!is_buried());
  }

  struct Place {
    std::string low;
    std::string high;
    store::Link leaf;
    std::vector<storage::PageId> runs = {};
    std::size_t records_in_runs = 0;
  };
  Place gap_of(std::uint64_t number) const {
    store::Engine& engine = store::Access::engine(*db);
    const store::Versions::Reading reading(engine.versions());
    const store::Pages& pages = engine.tree().pages();
    store::Gap gap;
    engine.tree().directory().locate(pages, reading.state().version.root, {number_key(number)},
                                     gap);
    Place place{gap.low, gap.high, gap.leaf};
    if (options_.index != Index::adaptive) return place;
    store::Arena arena;
    const store::AboveLeaf above(pages, gap, arena);
    for (const store::Filter& each : above.runs) place.runs.push_back(each.run.page);
    store::Items in_runs;
    above.lay_runs_over(in_runs, [](const Error& /*damage*/) {});
    place.records_in_runs = in_runs.size();
    return place;
  }
  std::uint64_t pages() const { return disk_->file(FileName::data).visible().size() / 4096; }
  bool has_saved_writes_in(std::uint64_t page) const {
    std::array<std::byte, 4096> bytes;
    disk_->file(FileName::data).visible().read(page * bytes.size(), bytes);
    return store::kind_of(bytes.data()) == store::PageKind::saved_writes;
  }
  void flip(std::uint64_t page) {
    disk_->file(FileName::data).flip_bits(page * 4096 + 100, std::byte{1});
  }

  // No answer is wrong, and only keys in the range may be blocked. Returns how many are.
  std::size_t expect_blocked_only(const Range& range) const {
    std::size_t blocked = 0;
    for (std::uint64_t n = 0; n < records; ++n) {
      const std::string key = number_key(n);
      const auto at = expected.find(key);
      const auto get = [&] {
        EXPECT_EQ(db->get(key), at == expected.end() ? std::nullopt : std::optional(at->second));
      };
      if (!store::damage_in(get)) continue;
      EXPECT_TRUE(holds(range, key)) << n;
      ++blocked;
    }
    return blocked;
  }

  // Each record is right, and each missing one lies in a named range. Returns how many are missing.
  std::size_t expect_salvaged() const {
    struct Found final : store::SalvageVisitor {
      void table(const std::string& name) override { EXPECT_EQ(name, ""); }
      void record(Record record) override { records.emplace_back(record.key, record.value); }
      void loss(const store::Loss& loss) override {
        if (!loss.has_place) return;
        named.push_back({loss.from ? loss.from->key : ""});
        if (loss.to) named.back().to = loss.to->key;
      }
      std::vector<Contents::value_type> records;
      std::vector<Range> named;
    } found;
    store::salvage(disk_->volume(), options_, found);
    std::vector<std::string> missing;
    auto at = expected.begin();
    for (const Contents::value_type& record : found.records) {
      for (; at != expected.end() && at->first < record.first; ++at) missing.push_back(at->first);
      EXPECT_TRUE(at != expected.end() && *at++ == record);
    }
    for (; at != expected.end(); ++at) missing.push_back(at->first);
    for (const std::string& key : missing) {
      EXPECT_TRUE(std::any_of(found.named.begin(), found.named.end(),
                              [&](const Range& range) { return holds(range, key); }));
    }
    return missing.size();
  }

  std::optional<Db> db;
  Contents expected;

 private:
  SimulatedDisk::Handle disk_ = SimulatedDisk::blank();
  Options options_;
  std::mt19937_64& random_;
};

BELGA_TEST_EVERY_INDEX(DamagedLeaf);

TEST_P(DamagedLeaf, BlocksNoOtherWriteAndNotClosing) {
  DamagedStore store(GetParam(), random_);
  const DamagedStore::Place gap = store.gap_of(DamagedStore::victim);
  const Range lost{gap.low, gap.high};
  store.flip(number(gap.leaf.page));
  EXPECT_THAT(store.db->check(), testing::ElementsAre(testing::HasSubstr("checksum")));
  for (int i = 0; i < 6000; ++i) {
    const std::uint64_t n = random_() % 1200 * 10 + 5;
    if (!holds(lost, number_key(n))) store.put(n);
  }
  // Its neighbours become empty, and would be merged with it.
  for (std::uint64_t n = DamagedStore::victim - 200; n < DamagedStore::victim + 200; ++n) {
    if (!holds(lost, number_key(n))) store.erase(n, n + 1);
  }
  store.db->close();
  store.open();
  EXPECT_GT(store.expect_blocked_only(lost), 0);

  store.db->close();
  store.flip(number(gap.leaf.page));
  store.open();
  EXPECT_TRUE(contents_of(store.db->scan()) == store.expected) << "a repaired leaf is whole again";
}

TEST_P(DamagedLeaf, DoesNotBlockRecoveryEvenOfWritesToIt) {
  DamagedStore store(GetParam(), random_);
  const DamagedStore::Place gap = store.gap_of(DamagedStore::victim);
  // Too few leaves change to make a checkpoint due.
  for (int i = 0; i < 300; ++i) store.put(DamagedStore::victim - 295 + random_() % 60 * 10);
  store.erase(DamagedStore::victim + 2, DamagedStore::victim + 4);
  store.put(DamagedStore::victim + 1);
  store.kill();
  store.flip(number(gap.leaf.page));
  EXPECT_GT(store.expect_salvaged(), 0);
  store.open();
  EXPECT_GT(store.expect_blocked_only({gap.low, gap.high}), 0);
  EXPECT_TRUE(store.db->get(number_key(DamagedStore::victim + 1)));
  EXPECT_THAT(store.db->check(), testing::SizeIs(1));

  // Erasing its keys is the way to be rid of it.
  store.erase(DamagedStore::victim - 100, DamagedStore::victim + 100);
  store.db->compact();
  EXPECT_THAT(store.db->check(), testing::IsEmpty());
  EXPECT_TRUE(contents_of(store.db->scan()) == store.expected);
}

TEST_P(DamagedLeaf, AtTheStartDoesNotBlockABulkLoad) {
  DamagedStore store(GetParam(), random_, 0);
  store.flip(number(store.gap_of(0).leaf.page));
  EXPECT_THAT(store.db->check(), testing::SizeIs(1));
  std::optional record = Record{"last", "record"};
  store.db->bulk_load([&] { return std::exchange(record, std::nullopt); });
  EXPECT_EQ(store.db->get("last"), "record");
  EXPECT_EQ(store.db->get(number_key(500)), number_value(500));
}

class DamageAmongRuns : public testing::Test {
 protected:
  void SetUp() override { store_.bury_victim(); }

  std::mt19937_64 random_{seed()};
  DamagedStore store_{Index::adaptive, random_, 0, 104 << 10};
};

TEST_F(DamageAmongRuns, RecordsForADamagedLeafStayAboveItWhileTheRestGoDown) {
  const DamagedStore::Place gap = store_.gap_of(DamagedStore::victim);
  const Range lost{gap.low, gap.high};
  store_.flip(number(gap.leaf.page));
  EXPECT_THAT(store_.db->check(), testing::ElementsAre(testing::HasSubstr("checksum")));
  for (int i = 0; i < 10000; ++i) {
    const std::uint64_t n = random_() % DamagedStore::records;
    if (!holds(lost, number_key(n))) store_.put(n);
  }
  EXPECT_FALSE(store_.gap_of(DamagedStore::victim).runs.empty());
  EXPECT_GT(store_.expect_blocked_only(lost), 0);

  store_.db->close();
  store_.flip(number(gap.leaf.page));
  store_.open();
  EXPECT_THAT(store_.db->check(), testing::IsEmpty());
  EXPECT_TRUE(contents_of(store_.db->scan()) == store_.expected);
}

TEST_F(DamageAmongRuns, ADamagedRunHidesItsOwnKeysAndNeverShowsOlderValues) {
  const storage::PageId run = store_.gap_of(DamagedStore::victim).runs.front();
  store_.flip(number(run));
  EXPECT_THAT(store_.db->check(), testing::ElementsAre(testing::HasSubstr("checksum")));
  // A run may lie over most of this store, but hides only the keys that pass its filter.
  EXPECT_THAT(store_.expect_blocked_only({}), testing::AllOf(testing::Gt(0), testing::Lt(90)));
  store_.db->close();
  EXPECT_THAT(store_.expect_salvaged(), testing::AllOf(testing::Gt(0), testing::Lt(90)));

  store_.open();
  store_.erase(0, DamagedStore::records);
  EXPECT_THAT(store_.db->check(), testing::IsEmpty());
}

TEST_F(DamageAmongRuns, ADamagedRunDoesNotBlockRecoveryOfWritesBelowIt) {
  const storage::PageId run = store_.gap_of(DamagedStore::victim).runs.front();
  store_.erase(DamagedStore::victim + 2, DamagedStore::victim + 4);
  store_.put(DamagedStore::victim);
  store_.kill();
  store_.flip(number(run));
  store_.open();
  EXPECT_EQ(store_.db->get(number_key(DamagedStore::victim)),
            store_.expected[number_key(DamagedStore::victim)]);
  EXPECT_THAT(store_.expect_blocked_only({}), testing::AllOf(testing::Gt(0), testing::Lt(90)));
}

BELGA_TEST_EVERY_INDEX(Salvage);

TEST_P(Salvage, GivesOnlyRightRecordsWhicheverPageIsDamaged) {
  for (const int updates : {0, 6000}) {
    DamagedStore store(GetParam(), random_, updates);
    store.db->put("long", store.expected["long"] = std::string(50000, 'v'));
    store.db->checkpoint();
    for (int i = 0; i < 30; ++i) {
      const std::uint64_t n = random_() % DamagedStore::records;
      i % 3 == 0 ? store.erase(n, n + 1 + random_() % 3 * 700) : store.put(n);
    }
    store.kill();
    EXPECT_EQ(store.expect_salvaged(), 0);
    for (std::uint64_t page = 2; page < store.pages() && !HasFailure(); page += thinning) {
      SCOPED_TRACE("page " + std::to_string(page));
      if (store.has_saved_writes_in(page)) continue;  // It counts as part of the log.
      store.flip(page);
      const std::size_t missing = store.expect_salvaged();
      // Where nothing was lifted, a damaged upper page costs no record.
      EXPECT_TRUE(missing < 70 || (GetParam() == Index::adaptive && updates > 0)) << missing;
      store.flip(page);
    }
  }
}

}  // namespace
}  // namespace belga::test
