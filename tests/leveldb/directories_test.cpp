#include <dlfcn.h>

#include "databases.hpp"

namespace belga::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

auto throws_with(const std::string& words) {
  return testing::ThrowsMessage<std::runtime_error>(HasSubstr(words));
}

class LevelDbDirectory : public testing::Test {
 protected:
  Records fill(const leveldb::Options& options, int count = 2000) {
    const Database db = open_database(options, path_);
    for (int n = 0; n < count; ++n) db->Put({}, std::to_string(n), std::string(n % 300, 'v'));
    return records_of(db);
  }
  Records files() const {
    Records found;
    for (const fs::path& file : fs::directory_iterator(path_))
      found[file.filename()] = read_file(file);
    return found;
  }
  bool convert(const std::string& action, const std::string& before = "") const {
    const std::string command =
        before + BELGA_CONVERTER " " + action + " " + path_ + " >/dev/null 2>&1";
    return std::system(command.c_str()) == 0;
  }
  // As a program without the library would.
  leveldb::Status open_with_leveldb_alone() const {
    Dl_info library{};
    Dl_info ours{};
    ::dladdr(reinterpret_cast<void*>(&leveldb::Env::Default), &library);
    ::dladdr(reinterpret_cast<void*>(&leveldb::DB::Open), &ours);
    void* const handle = ::dlopen(library.dli_fname, RTLD_NOW);
    const auto open =
        reinterpret_cast<decltype(&leveldb::DB::Open)>(::dlsym(handle, ours.dli_sname));
    leveldb::DB* db = nullptr;
    leveldb::Status status = open(on_belga(), path_, &db);
    delete db;
    return status;
  }

  TempDir directory_;
  std::string path_ = directory_ / "db";
};

TEST_F(LevelDbDirectory, OneOfLevelDbsIsNeitherOpenedNorChanged) {
  fill(on_leveldb());
  EXPECT_THAT(files().at("LOG"), HasSubstr("to LevelDB, because the program has its own Env"));
  for (const bool has_current : {true, false}) {
    if (!has_current) fs::remove(path_ + "/CURRENT");
    const Records before = files();
    EXPECT_THAT([&] { open_database(on_belga(), path_); }, throws_with("belga-leveldb to-belga"));
    EXPECT_EQ(files(), before);
  }
}

TEST_F(LevelDbDirectory, LevelDbFailsOnOurs) {
  const Records records = fill(on_belga());
  const leveldb::Status status = open_with_leveldb_alone();
  EXPECT_TRUE(status.IsIOError());
  EXPECT_THAT(status.ToString(), HasSubstr("libbelga-leveldb.so"));
  EXPECT_THAT([&] { open_database(on_leveldb(), path_); }, throws_with("holds a Belga store"));
  EXPECT_EQ(records_of(open_database(on_belga(), path_)), records);
}

TEST_F(LevelDbDirectory, OpeningFollowsTheOptionsAndTheLock) {
  leveldb::Options options;
  EXPECT_THAT([&] { open_database(options, path_); }, throws_with("create_if_missing is false"));
  options.create_if_missing = options.error_if_exists = true;
  {
    const Database db = open_database(options, path_);
    EXPECT_THAT([&] { open_database(on_belga(), path_); }, throws_with("lock"));
    EXPECT_TRUE(leveldb::DestroyDB(path_, options).IsIOError());
  }
  EXPECT_THAT([&] { open_database(options, path_); }, throws_with("error_if_exists is true"));
  fs::remove(path_ + "/belga.db");
  EXPECT_THAT([&] { open_database(on_belga(), path_); }, throws_with("belga.db is missing"));
}

TEST_F(LevelDbDirectory, ItIsConvertedBothWays) {
  const Records records = fill(on_leveldb());
  ASSERT_TRUE(convert("to-belga"));
  EXPECT_TRUE(convert("to-belga"));
  EXPECT_EQ(records_of(open_database(on_belga(), path_)), records);
  ASSERT_TRUE(convert("to-leveldb"));
  EXPECT_EQ(records_of(open_database(on_leveldb(), path_)), records);
  EXPECT_THAT(files(), testing::Not(testing::Contains(testing::Key(HasSubstr("belga")))));
}

TEST_F(LevelDbDirectory, AConversionThatFailsLeavesTheDatabase) {
  fill(on_leveldb());
  open_database(on_leveldb(), path_)->Put({}, std::string(2000, 'k'), "");
  EXPECT_FALSE(convert("to-belga"));
  EXPECT_EQ(records_of(open_database(on_leveldb(), path_)).size(), 2001U);
  EXPECT_FALSE(files().contains("belga.db.converting"));
}

TEST_F(LevelDbDirectory, AConversionThatIsKilledAtAnyRenameLeavesItWhole) {
  if (std::system("strace -o /dev/null true") != 0)
    GTEST_SKIP() << "processes cannot be traced here";
  const Records records = fill(on_leveldb(), 200);
  for (const char* action : {"to-belga", "to-leveldb"}) {
    int kills = 0;
    const auto killer = [&] {
      return "ASAN_OPTIONS=detect_leaks=0 strace -o /dev/null -e "
             "inject=/^rename:signal=KILL:when=" +
             std::to_string(kills + 1) + " ";
    };
    for (; !convert(action, killer()); ++kills) {
      ASSERT_LT(kills, 40);
      const bool is_ours = read_file(path_ + "/CURRENT").starts_with("CURRENT/");
      EXPECT_EQ(records_of(open_database(is_ours ? on_belga() : on_leveldb(), path_)), records);
    }
    EXPECT_GE(kills, 2) << action;
  }
}

TEST_F(LevelDbDirectory, RepairSavesWhatCanBeReadAndKeepsTheDamagedFile) {
  const Records records = fill(on_belga());
  open_database(on_belga(), path_)->CompactRange(nullptr, nullptr);
  std::string bytes = read_file(path_ + "/belga.db");
  bytes.replace(bytes.find(std::string(299, 'v')), 4, "oops");
  write_file(path_ + "/belga.db", bytes);
  ASSERT_EQ(leveldb::RepairDB(path_, on_belga()).ToString(), "OK");
  const Records saved = records_of(open_database(on_belga(), path_));
  EXPECT_THAT(saved.size(), testing::AllOf(testing::Gt(1900U), testing::Lt(2000U)));
  EXPECT_TRUE(std::ranges::includes(records, saved));
  EXPECT_TRUE(fs::exists(path_ + "/lost/belga.db"));
}

}  // namespace
}  // namespace belga::test
