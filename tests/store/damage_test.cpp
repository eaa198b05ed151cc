// Damaged bytes give the right answer or a corruption error, and `check` names them.
#include <set>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

constexpr std::size_t test_page_bytes = 4096;

// True if it met the damage.
bool reports_corruption(const std::function<void()>& work) {
  try {
    work();
    return false;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::corruption) << error.what();
    return true;
  }
}

Db open_on(SimulatedDisk& disk, bool read_only) {
  return open_without_thread(disk.volume(), {.memory_bytes = 192 << 10, .read_only = read_only});
}

void expect_only_right_records(const Db& db, const Contents& expected) {
  reports_corruption([&] {
    auto at = expected.begin();
    for (const auto [key, value] : db.scan()) {
      ASSERT_TRUE(at != expected.end() && key == at->first && value == at->second);
      ++at;
    }
    ASSERT_TRUE(at == expected.end());
  });
}

// Lookups and writes all over the store. A write that fails must leave no trace.
void use_damaged_store(Db& db, Contents& expected, std::mt19937_64& random) {
  std::vector<std::pair<Contents::iterator, std::string>> originals;
  for (int i = 0; i < 24; ++i) {
    const auto at = expected.lower_bound(number_key(random() % (Workload::large.keys - 100)));
    reports_corruption([&] { ASSERT_EQ(db.get(at->first), at->second); });
    if (i % 3 != 0 || reports_corruption([&] { db.put(at->first, "changed"); })) continue;
    originals.emplace_back(at, std::exchange(at->second, "changed"));
  }
  if (random() % 8 == 0) reports_corruption([&] { db.compact(); });
  expect_only_right_records(db, expected);
  for (; !originals.empty(); originals.pop_back()) {
    originals.back().first->second = originals.back().second;
  }
}

// The pages that a full check reads, which are the live ones. It also looks for a newer header.
std::set<std::uint64_t> live_pages(SimulatedDisk& disk) {
  constexpr std::uint64_t headers_end = store::header_copies * store::header_bytes;
  const Db db = open_on(disk, true);
  std::set<std::uint64_t> pages;
  disk.decide = [&](const DiskCall& call) {
    if (call.offset >= headers_end) pages.insert(call.offset / test_page_bytes);
    return Outcome::done;
  };
  const store::Inspection report = inspect(db);
  disk.decide = nullptr;
  EXPECT_EQ(pages.size(), report.leaf_pages + report.upper_pages + report.overflow_pages + 1);
  return pages;
}

Workload closed_warm_store(Index index, std::mt19937_64& random) {
  Workload workload(index, false, Workload::large, random());
  workload.warm();
  workload.verify();
  workload.expect_index_adapted();
  workload.close();
  return workload;
}

BELGA_TEST_EVERY_INDEX(Damage);

TEST_P(Damage, ToAByteOfAnyLivePageIsNamedAndGivesNoWrongAnswer) {
  const Workload sound = closed_warm_store(GetParam(), random_);
  Contents expected = sound.history().contents();
  for (const std::uint64_t page : live_pages(sound.disk())) {
    if (random_() % thinning != 0) continue;
    SCOPED_TRACE("page " + std::to_string(page));
    const SimulatedDisk::Handle disk = sound.disk().after_kill();
    const std::size_t within = random_() % (random_() % 3 == 0 ? 32 : test_page_bytes);
    disk->file(FileName::data)
        .flip_bits(page * test_page_bytes + within, std::byte(1 + random_() % 255));
    Db db = open_on(*disk, false);
    ASSERT_THAT(inspect(db).problems,
                testing::Contains(testing::HasSubstr("page " + std::to_string(page) + " ")));
    use_damaged_store(db, expected, random_);
    if (HasFailure()) return;
  }
}

TEST_P(Damage, ThatPutsAWholePageInTheWrongPlaceIsFound) {
  const Workload sound = closed_warm_store(GetParam(), random_);
  const std::set<std::uint64_t> pages = live_pages(sound.disk());
  SimulatedFile& file = sound.disk().file(FileName::data);
  std::array<std::byte, test_page_bytes> page{};
  file.visible().read(*pages.rbegin() * test_page_bytes, page);
  file.write(*std::next(pages.rbegin()) * test_page_bytes, page);
  const Db db = open_on(sound.disk(), true);
  EXPECT_THAT(inspect(db).problems, testing::Contains(testing::HasSubstr("checksum")));
  expect_only_right_records(db, sound.history().contents());
}

TEST_P(Damage, ToOneHeaderCostsNothingAndIsRepaired) {
  Workload sound(GetParam(), false, Workload::small, random_());
  sound.warm();
  sound.close();
  for (std::size_t at = 0; at < store::header_copies * store::header_bytes; ++at) {
    const bool is_a_field = at % store::header_bytes < offsetof(store::Header, reserved);
    if (random_() % (is_a_field ? thinning : 200) != 0) continue;
    SCOPED_TRACE("byte " + std::to_string(at));
    const SimulatedDisk::Handle disk = sound.disk().after_kill();
    disk->file(FileName::data).flip_bits(at, std::byte(1 + random_() % 255));
    const std::string header = "header " + std::to_string(at / store::header_bytes + 1);
    ASSERT_THAT(inspect(open_on(*disk, true)).problems,
                testing::ElementsAre(testing::StartsWith(header)));
    ASSERT_EQ(digest_of(open_on(*disk, false).scan()), sound.history().digest());
    ASSERT_THAT(inspect(open_on(*disk, true)).problems, testing::IsEmpty());
  }
}

// A second torn write could make a torn header whole, after its pages had been reused.
TEST_P(Damage, ToAHeaderIsRepairedBeforeAnyPageIsWritten) {
  Workload killed(GetParam(), true, Workload::small, random_());
  killed.warm();
  killed.write();
  const SimulatedDisk::Handle disk = killed.disk().after_kill();
  disk->file(FileName::data).flip_bits(3000, std::byte{1});
  std::string calls;
  disk->decide = [&](const DiskCall& call) {
    if (call.kind == DiskCall::Kind::sync) calls += 's';
    if (call.kind == DiskCall::Kind::write) calls += call.offset == 0 ? 'h' : 'w';
    return Outcome::done;
  };
  open_on(*disk, false);
  EXPECT_THAT(calls, testing::StartsWith("shs"));
}

TEST_P(Damage, ToBothHeadersOrToTheFilesLengthIsReported) {
  Workload sound(GetParam(), false, Workload::small, random_());
  sound.warm();
  sound.close();
  const SimulatedDisk::Handle headless = sound.disk().after_kill();
  for (const std::size_t at : {std::size_t{40}, store::header_bytes + 90}) {
    headless->file(FileName::data).flip_bits(at, std::byte{4});
  }
  EXPECT_THAT([&] { open_on(*headless, false); },
              fails_with(ErrorCode::corruption, "both headers"));

  SimulatedFile& file = sound.disk().file(FileName::data);
  file.resize(file.visible().size() / 2);
  EXPECT_THAT([&] { open_on(sound.disk(), false); },
              fails_with(ErrorCode::corruption, "cut short"));
}

// A store that was killed after twelve puts, and where their records lie in its log.
struct LoggedStore {
  static constexpr std::size_t puts = 12;

  LoggedStore(Index index, bool sync, std::uint64_t disk_seed = 1) {
    const SimulatedDisk::Handle live = SimulatedDisk::blank(disk_seed);
    Db db = open_without_thread(live->volume(),
                                {.memory_bytes = 1 << 20, .index = index, .sync = sync});
    for (std::size_t n = 0; n < puts; ++n) {
      DiskCall last{};
      live->decide = [&](const DiskCall& call) {
        if (call.kind == DiskCall::Kind::write) last = call;
        return Outcome::done;
      };
      db.put(number_key(n), std::string(n, 'v'));
      live->decide = nullptr;
      records.push_back(last);
    }
    disk = live->after_kill();
  }

  SimulatedDisk::Handle with_flipped_byte(std::size_t record, std::size_t byte) const {
    SimulatedDisk::Handle damaged = disk->after_kill();
    damaged->file(FileName::log).flip_bits(records[record].offset + byte, std::byte{0x10});
    return damaged;
  }

  SimulatedDisk::Handle disk;
  std::vector<DiskCall> records;
};

TEST_P(Damage, ToALogRecordKnownToBeSyncedIsReportedAndChangesNothing) {
  const LoggedStore store(GetParam(), true);
  for (std::size_t record = 0; record + 1 < LoggedStore::puts; ++record) {
    for (std::size_t byte = 0; byte < store.records[record].bytes; byte += thinning) {
      const SimulatedDisk::Handle disk = store.with_flipped_byte(record, byte);
      for (const bool read_only : {false, true}) {
        ASSERT_THAT([&] { open_on(*disk, read_only); }, fails_with(ErrorCode::corruption, "-wal"));
      }
      disk->file(FileName::log).flip_bits(store.records[record].offset + byte, std::byte{0x10});
      ASSERT_EQ(inspect(open_on(*disk, false)).records, LoggedStore::puts);
    }
  }
}

// Recovery holds back the first few mebibytes that it evicts, and then checks the rest of the log.
TEST_P(Damage, AtTheEndOfALongLogChangesNoByteOfTheFile) {
  for (const std::uint64_t records : {300, 8000}) {
    const SimulatedDisk::Handle live = SimulatedDisk::blank();
    Db db = open_without_thread(live->volume(), {.index = GetParam(), .sync = false});
    db.put("a large store has a long log", std::string(records * 1200, 'v'));
    db.checkpoint();
    for (std::uint64_t n = 0; n < records; ++n) db.put(number_key(n), std::string(1000, 'v'));
    std::string log(live->file(FileName::log).visible().size(), 0);
    live->file(FileName::log).visible().read(0, std::as_writable_bytes(std::span(log)));
    const std::uint64_t end = log.rfind('v') + 1;
    db.sync();
    db.put("last", "");
    const SimulatedDisk::Handle disk = live->after_kill();
    disk->file(FileName::log).flip_bits(end - 1, std::byte{1});
    disk->decide = [](const DiskCall& call) {
      EXPECT_FALSE(call.changes_disk());
      return Outcome::done;
    };
    EXPECT_THAT([&] { open_on(*disk, false); }, fails_with(ErrorCode::corruption, "-wal"));
    disk->decide = nullptr;
    disk->file(FileName::log).flip_bits(end - 1, std::byte{1});
    EXPECT_EQ(digest_of(open_on(*disk, false).scan()), digest_of(db.scan()));
  }
}

TEST_P(Damage, ToALogRecordNotKnownToBeSyncedEndsTheLog) {
  const LoggedStore synced(GetParam(), true);
  const std::size_t last = LoggedStore::puts - 1;
  EXPECT_EQ(inspect(open_on(*synced.with_flipped_byte(last, 30), false)).records, last);

  const LoggedStore unsynced(GetParam(), false);
  for (std::size_t record = 0; record < LoggedStore::puts; ++record) {
    const SimulatedDisk::Handle disk = unsynced.with_flipped_byte(record, record * 2);
    Db db = open_on(*disk, false);
    // The records beyond the damage must not come back once a new one has closed the gap.
    db.put(number_key(record), std::string(record, 'v'));
    EXPECT_EQ(inspect(open_on(*disk->after_kill(), false)).records, record + 1);
  }
}

TEST_P(Damage, ThatSwapsInAnotherStoresLogIsIgnored) {
  const LoggedStore ours(GetParam(), true);
  ours.disk->file(FileName::log) = LoggedStore(GetParam(), true, 2).disk->file(FileName::log);
  EXPECT_EQ(inspect(open_on(*ours.disk, false)).records, 0);
}

}  // namespace
}  // namespace belga::test
