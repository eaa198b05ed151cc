// A log belongs to one history of one store, and is as private as that store.
#include <sys/stat.h>
#include <sys/xattr.h>

#include "real_files.hpp"
#include "support/mounts.hpp"

namespace belga::test {
namespace {

namespace fs = std::filesystem;

class LogHistory : public testing::TestWithParam<bool> {
 protected:
  Options options() const { return {.memory_bytes = 256 << 10, .sync = GetParam()}; }
  std::string at(const std::string& name) const { return directory_ / name; }
  Db writer(const std::string& name) const { return Db(at(name), options()); }
  Db reader(const std::string& name) const { return Db(at(name), {.read_only = true}); }

  void put_and_die(const std::string& name, const std::string& key) const {
    in_child([&] {
      Db db = writer(name);
      db.put(key, "1");
      die();
    });
  }
  void copy_over(const std::string& from, const std::string& to) const {
    fs::copy_file(at(from), at(to), fs::copy_options::overwrite_existing);
  }
  void expect_contents(const std::string& name, const Contents& expected) const {
    EXPECT_EQ(contents_of(reader(name).scan()), expected);
    const Db db = writer(name);
    EXPECT_EQ(contents_of(db.scan()), expected);
    EXPECT_THAT(db.check(), testing::IsEmpty());
  }

  TempDir directory_;
};
INSTANTIATE_TEST_SUITE_P(Store, LogHistory, testing::Bool(),
                         [](const auto& each) { return each.param ? "sync" : "no_sync"; });

TEST_P(LogHistory, IsNotReplayedOntoASiblingWithAsManyCheckpoints) {
  for (int sessions = 0; sessions < 3; ++sessions) {
    fs::remove(at("store"));
    writer("store").put("common", "1");
    copy_over("store", "sibling");
    Contents expected = {{"common", "1"}};
    for (int n = 0; n < sessions; ++n) {
      writer("store").put("of the store", "1");
      writer("sibling").put("of the sibling", expected["of the sibling"] = "1");
    }
    put_and_die("store", "logged");
    fs::rename(at("sibling"), at("store"));
    expect_contents("store", expected);
  }
}

TEST_P(LogHistory, IsNotReplayedOntoASiblingThatCrashedToo) {
  writer("store").put("common", "1");
  copy_over("store", "sibling");
  put_and_die("store", "of the store");
  put_and_die("sibling", "of the sibling");
  fs::rename(at("sibling"), at("store"));
  expect_contents("store", {{"common", "1"}});
}

TEST_P(LogHistory, AFileMountedAloneKeepsItsWrites) {
  if (!may_mount()) GTEST_SKIP() << "this user may not mount";
  writer("store").close();
  in_child([&] {
    mount_file(at("store"), at("inside"));
    Db db = writer("inside");
    db.put("a", "1");
    db.put("b", "1");
    die();
  });
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("inside", "store"));
  expect_contents("store", {{"a", "1"}, {"b", "1"}});
}

TEST_P(LogHistory, AFileMountedAloneIsRefusedWhileItHasALogOutside) {
  if (!may_mount()) GTEST_SKIP() << "this user may not mount";
  const auto is_refused = fails_with(ErrorCode::io, "mount the directory");
  writer("store").put("old", "1");
  in_child([&] {
    mount_file(at("store"), at("inside"));
    Db early = reader("inside");
    Db outside = writer("store");
    outside.put("new", "1");
    EXPECT_THAT([&] { early.refresh(); }, is_refused);
    EXPECT_THAT([&] { reader("inside"); }, is_refused);
    outside.close();
    early.refresh();
    EXPECT_EQ(early.get("new"), "1");

    put_and_die("store", "logged");
    EXPECT_THAT([&] { reader("inside"); }, is_refused);
    EXPECT_THAT([&] { writer("inside"); }, is_refused);
  });
  expect_contents("store", {{"logged", "1"}, {"new", "1"}, {"old", "1"}});
}

TEST_P(LogHistory, AHardLinkIsRefusedWhileTheLogIsBesideAnotherName) {
  writer("store").close();
  fs::create_hard_link(at("store"), at("link"));
  {
    Db db = writer("store");
    db.put("a", "1");
    EXPECT_THAT([&] { reader("link"); }, fails_with(ErrorCode::io, "the writer's path"));
  }
  put_and_die("store", "b");
  EXPECT_THAT([&] { reader("link"); }, fails_with(ErrorCode::io, "hard links"));
  EXPECT_THAT([&] { writer("link"); }, fails_with(ErrorCode::io, "hard links"));
  writer("store").close();
  expect_contents("link", {{"a", "1"}, {"b", "1"}});
}

TEST_P(LogHistory, AnOverwrittenFileIsNoticedAndLeftAsItWasPutThere) {
  const auto is_refused = fails_with(ErrorCode::not_found, "overwritten");
  for (const std::uint64_t backed_up : {10, 3000, 9000}) {
    Contents expected;
    {
      Db other = writer("backup");
      load_numbers(other, backed_up);
      expected = contents_of(other.scan());
    }
    fs::remove(at("store"));
    Db db = writer("store");
    load_numbers(db, 3000);
    db.put("logged", "1");
    copy_over("backup", "store");
    EXPECT_THAT([&] { db.checkpoint(); }, is_refused);
    EXPECT_THAT([&] { db.put("refused", "1"); }, is_refused);
    EXPECT_THAT([&] { db.close(); }, is_refused);
    expect_contents("store", expected);
  }
}

TEST_P(LogHistory, ASyncDoesNotVouchForAnOverwrittenFile) {
  Db db = writer("store");
  db.backup(at("backup"));
  load_numbers(db, 3000);
  db.put("logged", "1");
  copy_over("backup", "store");
  EXPECT_THAT([&] { db.sync(); }, fails_with(ErrorCode::not_found, "overwritten"));
}

TEST_P(LogHistory, ALogThatWasCutIsMadeGood) {
  Db db = writer("store");
  db.put("a", "1");
  fs::resize_file(at("store-wal"), 0);
  db.sync();
  db.put("b", "1");
  copy_with_log(at("store"), at("killed"));
  expect_contents("killed", {{"a", "1"}, {"b", "1"}});
}

std::tuple<unsigned, unsigned, unsigned> access_of(const std::string& file) {
  struct stat status {};
  EXPECT_EQ(::stat(file.c_str(), &status), 0) << file;
  return {status.st_mode, status.st_uid, status.st_gid};
}

TEST_P(LogHistory, HasTheStoresOwnerGroupAndModeWhateverTheUmask) {
  writer("store").close();
  in_child([&] {
    ::umask(077);
    ASSERT_EQ(::geteuid() == 0 ? ::chown(at("store").c_str(), 2001, 2002) : 0, 0);
    ::chmod(at("store").c_str(), 0664);
    Db db = writer("store");
    db.put("a", "1");
    EXPECT_EQ(access_of(at("store-wal")), access_of(at("store")));
    for (const mode_t mode : {0600, 0644}) {
      ::chmod(at("store").c_str(), mode);
      db.sync();
      EXPECT_EQ(access_of(at("store-wal")), access_of(at("store")));
    }
  });
}

TEST_P(LogHistory, HasTheStoresAccessListAndNotItsDirectorys) {
  // The owner may write, and one more user may read. This is the kernel's layout.
  const auto list_for = [](std::uint32_t user) {
    constexpr std::uint32_t nobody = UINT32_MAX;
    const std::array<std::uint32_t, 11> words = {2,      0x60001, nobody, 0x40002, user,  0x4,
                                                 nobody, 0x40010, nobody, 0x20,    nobody};
    return std::string(reinterpret_cast<const char*>(words.data()), sizeof words);
  };
  const auto set_list = [](const std::string& file, const char* kind, const std::string& list) {
    return ::setxattr(file.c_str(), kind, list.data(), list.size(), 0) == 0;
  };
  constexpr const char* own_list = "system.posix_acl_access";
  const auto list_of_log = [&] {
    const Db db = writer("store");
    std::string list(100, '\0');
    const ssize_t bytes = ::getxattr(at("store-wal").c_str(), own_list, list.data(), list.size());
    return list.substr(0, std::max<ssize_t>(bytes, 0));
  };
  writer("store").close();
  if (!set_list(directory_.path(), "system.posix_acl_default", list_for(2001)))
    GTEST_SKIP() << "this file system has no access lists";
  EXPECT_EQ(list_of_log(), "");
  ASSERT_TRUE(set_list(at("store"), own_list, list_for(2002)));
  EXPECT_EQ(list_of_log(), list_for(2002));
}

}  // namespace
}  // namespace belga::test
