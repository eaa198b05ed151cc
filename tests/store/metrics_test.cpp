#include "belga/log.hpp"
#include "real_files.hpp"

namespace belga::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

BELGA_TEST_EVERY_INDEX(Metrics);

TEST_P(Metrics, FollowWhatTheStoreDoesAndCostNoTransfer) {
  store::Time now = 0;
  Db db = open_without_thread(storage::disk_volume(path(), {}), options(),
                              {.log_bytes = 64 << 10, .clock = [&now] { return now; }});
  load_numbers(db, 20000);
  store::empty_pool(store::Access::engine(db));
  for (int i = 0; i < 5; ++i) db.get(number_key(7));
  const Snapshot snapshot = db.snapshot();
  const Db reader(path(), {.read_only = true});
  now += 2500;
  for (int n = 0; n < 2000; ++n) db.put(number_key(n), number_value(0));

  std::map<std::string, double> metrics;
  EXPECT_EQ(transfers_of(db, [&] { metrics = db.metrics(); }), 0);
  EXPECT_EQ(metrics.at("page_reads"), db.io_stats().page_reads);
  EXPECT_EQ(metrics.at("log_bytes"), db.io_stats().log_bytes);
  EXPECT_EQ(metrics.at("misses"), 1);
  EXPECT_EQ(metrics.at("hits"), 4);
  EXPECT_EQ(metrics.at("commits"), 2001);
  EXPECT_EQ(metrics.at("checkpoints_for_direct_commit"), 1);
  EXPECT_GE(metrics.at("checkpoints_for_log"), 2);
  EXPECT_EQ(metrics.at("snapshots"), 1);
  EXPECT_EQ(metrics.at("oldest_snapshot_seconds"), 2.5);
  EXPECT_EQ(metrics.at("checkpoints_held_by_readers"), 1);
  EXPECT_GE(metrics.at("oldest_reader_checkpoints_behind"), metrics.at("checkpoints_for_log"));
  EXPECT_EQ(metrics.at("file_bytes"), std::filesystem::file_size(path()));
  EXPECT_LE(metrics.at("memory_page_bytes") + metrics.at("memory_buffer_bytes") +
                metrics.at("memory_advisor_bytes"),
            metrics.at("memory_budget_bytes"));
  const Stats stats = db.stats();
  EXPECT_EQ(db.metrics().at("free_pages"), stats.free_pages);

  // Its thread has upkeep's lock.
  db.bulk_load([&]() -> std::optional<Record> {
    EXPECT_EQ(db.metrics().size(), metrics.size());
    return std::nullopt;
  });
}

TEST(Log, TellsACallbackOfOpeningRecoveryAndCheckpoints) {
  const TempDir directory;
  std::vector<std::string> lines;
  set_log_callback([&](LogLevel /*level*/, std::string_view line) {
    lines.emplace_back(line);
    throw std::runtime_error("this is no failure of the store");
  });
  Db db(directory / "store", {.background = false});
  db.put("k", "v");
  copy_with_log(directory / "store", directory / "killed");
  EXPECT_THAT(lines, testing::IsEmpty());
  set_log_level(LogLevel::info);
  Db(directory / "killed", {.background = false}).close();
  db.checkpoint();
  set_log_level(LogLevel::off);
  set_log_callback(nullptr);
  EXPECT_THAT(lines, Contains(HasSubstr("recovering")));
  EXPECT_THAT(lines, Contains(HasSubstr("killed for writing")));
  EXPECT_THAT(lines, Contains(HasSubstr("store for request")));
}

}  // namespace
}  // namespace belga::test
