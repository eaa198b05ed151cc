// An open store whose names change under it, or that may no longer use them.
#include <sys/stat.h>

#include "real_files.hpp"
#include "support/child.hpp"

namespace belga::test {
namespace {

namespace fs = std::filesystem;

class Names : public testing::TestWithParam<bool> {
 protected:
  Options options() const { return {.memory_bytes = 256 << 10, .sync = GetParam()}; }
  std::string at(const std::string& name) const { return directory_ / name; }
  void move(const std::string& from, const std::string& to) const { fs::rename(at(from), at(to)); }

  static void put_durably(Db& db, const std::string& key) {
    db.put(key, "1");
    db.sync();
  }
  static void expect_logged(Db& db, const std::string& key) {
    const IoStats before = db.io_stats();
    put_durably(db, key);
    EXPECT_EQ(db.io_stats().syncs, before.syncs + 1);
    EXPECT_EQ(db.io_stats().page_writes, before.page_writes);
  }
  // The first record of a log also costs the two headers that announce it, and their syncs.
  static void expect_logged_anew(Db& db, const std::string& key) {
    const IoStats before = db.io_stats();
    put_durably(db, key);
    EXPECT_EQ(db.io_stats().syncs, before.syncs + 3);
    EXPECT_EQ(db.io_stats().page_writes, before.page_writes + 2);
    expect_logged(db, key);
  }

  // What a recovery would find if the process were killed now.
  std::vector<std::string> keys_after_kill(const std::string& name) const {
    const TempDir copy;
    fs::copy_file(at(name), copy / "store");
    std::error_code no_log;
    fs::copy_file(at(name) + "-wal", copy / "store-wal", no_log);
    std::vector<std::string> keys;
    for (const auto& [key, value] : contents_of(Db(copy / "store").scan())) keys.push_back(key);
    return keys;
  }

  TempDir directory_;
};
INSTANTIATE_TEST_SUITE_P(Store, Names, testing::Bool(),
                         [](const auto& each) { return each.param ? "sync" : "no_sync"; });

using testing::ElementsAre;

TEST_P(Names, ARotatedDirectoryKeepsItsOwnLog) {
  fs::create_directory(at("live"));
  fs::create_directory_symlink("live", at("link"));
  Db old(at("link/store"), options());
  move("live", "archive");
  fs::create_directory(at("live"));
  Db fresh(at("link/store"), options());
  expect_logged(fresh, "fresh");
  expect_logged(old, "old");
  EXPECT_THAT(keys_after_kill("archive/store"), ElementsAre("old"));
  old.close();
  EXPECT_FALSE(fs::exists(at("archive/store-wal")));
  EXPECT_THAT(keys_after_kill("live/store"), ElementsAre("fresh"));
}

TEST_P(Names, AStoreRenamedWithItsLogGoesOnLogging) {
  fs::create_directory(at("other"));
  Db db(at("store"), options());
  put_durably(db, "a");
  move("store", "other/new");
  move("store-wal", "other/new-wal");
  expect_logged(db, "b");
  EXPECT_THAT(keys_after_kill("other/new"), ElementsAre("a", "b"));
  db.close();
  EXPECT_FALSE(fs::exists(at("other/new-wal")));
}

TEST_P(Names, AWriteBetweenTheTwoRenamesIsSafeInEitherOrder) {
  for (const std::string first : {"", "-wal"}) {
    const std::string second = first.empty() ? "-wal" : "";
    Db db(at("store"), options());
    put_durably(db, "a");
    move("store" + first, "new" + first);
    put_durably(db, "b");
    db.put("c", "1");
    EXPECT_THAT(keys_after_kill(first.empty() ? "new" : "store"), ElementsAre("a", "b", "c"));
    move("store" + second, "new" + second);
    expect_logged_anew(db, "d");
    EXPECT_THAT(keys_after_kill("new"), ElementsAre("a", "b", "c", "d"));
    db.close();
    EXPECT_THAT(names_in(directory_), ElementsAre("new"));
    fs::remove(at("new"));
  }
}

TEST_P(Names, ARemovedLogIsMadeGoodAndReplaced) {
  Db db(at("store"), options());
  put_durably(db, "a");
  fs::remove(at("store-wal"));
  db.sync();
  EXPECT_THAT(keys_after_kill("store"), ElementsAre("a"));
  expect_logged_anew(db, "b");
  EXPECT_THAT(keys_after_kill("store"), ElementsAre("a", "b"));
}

TEST_P(Names, AnotherLogInItsPlaceIsLeftAlone) {
  Db db(at("store"), options());
  put_durably(db, "a");
  write_file(at("foreign"), "another store's log");
  move("foreign", "store-wal");
  put_durably(db, "b");
  put_durably(db, "c");
  EXPECT_THAT(keys_after_kill("store"), ElementsAre("a", "b", "c"));
  db.close();
  EXPECT_EQ(read_file(at("store-wal")), "another store's log");
}

TEST_P(Names, ANewStoreUnderTheOldNameSparesTheOldOnesLog) {
  Db old(at("store"), options());
  put_durably(old, "old");
  move("store", "archive");
  const std::string log = read_file(at("store-wal"));
  Db fresh(at("store"), options());
  put_durably(fresh, "a");
  EXPECT_TRUE(read_file(at("store-wal")) == log);
  old.close();
  expect_logged_anew(fresh, "b");
  EXPECT_THAT(keys_after_kill("archive"), ElementsAre("old"));
  EXPECT_THAT(keys_after_kill("store"), ElementsAre("a", "b"));
}

TEST_P(Names, ARemovedStoreSaysSoAndCanBeBackedUp) {
  Db db(at("store"), options());
  put_durably(db, "a");
  fs::remove(at("store"));
  const auto is_refused = fails_with(ErrorCode::not_found, "removed");
  EXPECT_THAT([&] { db.sync(); }, is_refused);
  EXPECT_THAT([&] { db.put("b", "1"); }, is_refused);
  EXPECT_THAT([&] { db.checkpoint(); }, is_refused);
  db.backup(at("saved"));
  EXPECT_THAT([&] { db.close(); }, is_refused);
  EXPECT_THAT(names_in(directory_), ElementsAre("saved"));
  EXPECT_THAT(keys_after_kill("saved"), ElementsAre("a"));
}

TEST_P(Names, ANameTooLongForALogWorksWithoutOne) {
  const std::string name(255, 'n');
  Db(at(name), options()).put("a", "1");
  Db db(at(name), options());
  db.put("b", "1");
  EXPECT_THAT(keys_after_kill(name), ElementsAre("a", "b"));
}

TEST_P(Names, ADaemonKeepsItsStoreThroughChdirChrootAndSetuid) {
  fs::create_directory(at("empty"));
  for (const bool confined : {false, true}) {
    in_child([&] {
      ASSERT_EQ(::chdir(directory_.path().c_str()), 0);
      Db db("store", options());
      const bool is_root = ::geteuid() == 0;
      ASSERT_EQ(is_root && confined ? ::chroot("empty") : 0, 0);
      ASSERT_EQ(::chdir("/"), 0);
      const bool is_reopened = confined;
      is_reopened ? expect_logged_anew(db, "a") : expect_logged(db, "a");
      ASSERT_EQ(is_root ? ::setuid(65534) : 0, 0);
      confined ? put_durably(db, "c") : expect_logged(db, "b");
      if (confined) die();
      db.close();
    });
  }
  EXPECT_THAT(keys_after_kill("store"), ElementsAre("a", "b", "c"));
}

TEST_P(Names, ADirectoryThatCannotBeListedWorks) {
  ::chmod(directory_.path().c_str(), 0333);
  in_child([&] {
    ASSERT_EQ(::geteuid() == 0 ? ::setuid(65534) : 0, 0);
    Db db(at("store"), options());
    expect_logged(db, "a");
    die();
  });
  ::chmod(directory_.path().c_str(), 0700);
  EXPECT_THAT(keys_after_kill("store"), ElementsAre("a"));
}

}  // namespace
}  // namespace belga::test
