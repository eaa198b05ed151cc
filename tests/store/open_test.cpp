// Opening real files: options, locks, read-only users, and files that are not stores.
#include <sys/stat.h>
#include <unistd.h>

#include <future>

#include "real_files.hpp"

namespace belga::test {
namespace {

constexpr Options as_reader = {.memory_bytes = 64 << 10, .read_only = true};

BELGA_TEST_EVERY_INDEX(Opening);

TEST_P(Opening, AnExistingStoreNeedsOnlyItsPath) {
  for (const std::size_t page_bytes : {4096, 8192, 16384, 32768}) {
    const std::string file = directory_ / std::to_string(page_bytes);
    Db(file, {.index = GetParam(), .page_bytes = page_bytes}).put("key", "value");
    const Db db(file);
    EXPECT_EQ(db.get("key"), "value");
    EXPECT_EQ(inspect(db).index, GetParam());
    EXPECT_EQ(inspect(db).page_bytes, page_bytes);
  }
}

TEST_P(Opening, ThatFailsLeavesNoFile) {
  const auto open = [&](Options chosen) {
    chosen.index = GetParam();
    return [this, chosen] { Db(path(), chosen); };
  };
  EXPECT_THAT(open({.create_if_missing = false}), fails_with(ErrorCode::not_found, path()));
  EXPECT_THAT(open(as_reader), fails_with(ErrorCode::not_found, path()));
  EXPECT_THAT(open({.page_bytes = 5000}),
              fails_with(ErrorCode::invalid_argument, "4, 8, 16 or 32"));
  EXPECT_THAT(open({.memory_bytes = 1000}), fails_with(ErrorCode::invalid_argument, "64 KiB"));
  EXPECT_THAT([&] { Db(directory_ / "absent/store"); }, fails_with(ErrorCode::not_found, "absent"));
  EXPECT_THAT([&] { Db(""); }, fails_with(ErrorCode::invalid_argument, "empty"));
  // The store `path()` would take this one for its log, and remove it.
  EXPECT_THAT([&] { Db(path() + "-wal"); }, fails_with(ErrorCode::invalid_argument, "log"));
  EXPECT_THAT(names_in(directory_), testing::IsEmpty());
}

TEST_P(Opening, AdmitsOneWriterAndManyReaders) {
  const auto is_locked = fails_with(ErrorCode::locked, path());
  Db writer(path(), options());
  writer.put("key", "value");
  EXPECT_THAT([&] { Db(path(), options()); }, is_locked);
  EXPECT_EQ(Db(path(), as_reader).get("key"), "value");
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("store", "store-wal"));

  // Neither of these keeps the lock.
  const Snapshot snapshot = writer.snapshot();
  const Cursor cursor = writer.scan();
  writer.close();
  EXPECT_THAT(names_in(directory_), testing::ElementsAre("store"));
  {
    const Db first(path(), as_reader);
    EXPECT_EQ(Db(path(), as_reader).get("key"), "value");
    EXPECT_EQ(Db(path(), options()).get("key"), "value");
  }
}

TEST_P(Opening, WaitsForTheLockIfAskedTo) {
  Options patient = options();
  patient.lock_timeout = std::chrono::milliseconds(30);
  Db first(path(), options());
  EXPECT_THAT([&] { Db(path(), patient); }, fails_with(ErrorCode::locked));
  patient.lock_timeout = std::chrono::milliseconds::max();
  auto second = std::async(std::launch::async, [&] { return Db(path(), patient).get("key"); });
  first.put("key", "value");
  first.close();
  EXPECT_EQ(second.get(), "value");
}

TEST_P(Opening, ThroughALinkFindsTheLockAndTheLog) {
  Db db(path(), options());
  db.put("key", "value");
  std::filesystem::create_symlink("store", directory_ / "link");
  EXPECT_THAT([&] { Db(directory_ / "link"); }, fails_with(ErrorCode::locked));

  copy_with_log(path(), directory_ / "killed");
  std::filesystem::create_symlink("killed", directory_ / "other");
  EXPECT_EQ(Db(directory_ / "other").get("key"), "value");
}

// Root may write to any file, so a test run as root acts as an ordinary user for a while.
class Unprivileged {
 public:
  Unprivileged() : was_root_(::geteuid() == 0 && ::seteuid(65534) == 0) {}
  ~Unprivileged() { EXPECT_TRUE(!was_root_ || ::seteuid(0) == 0); }

 private:
  bool was_root_;
};

TEST_P(Opening, ReadOnlyRecoversAnUnwritableStoreAndChangesNoByte) {
  const TempDir killed;
  const std::string file = killed / "store";
  Db writer(path(), options(8 << 20));
  for (std::uint64_t n = 0; n < 4000; ++n) writer.put(number_key(random_()), number_value(n));
  copy_with_log(path(), file);
  const std::string before = read_file(file) + read_file(file + "-wal");
  for (const std::string& each : {file, file + "-wal"}) ::chmod(each.c_str(), 0444);
  ::chmod(killed.path().c_str(), 0555);
  {
    const Unprivileged user;
    if (::geteuid() != 0) {
      EXPECT_THAT([&] { Db{file}; }, fails_with(ErrorCode::io, "Permission denied"));
    }
    const Db reader(file, as_reader);
    EXPECT_GT(reader.io_stats().page_writes, 0) << "the replayed pages should not fit the pool";
    const Contents expected = contents_of(writer.scan());
    EXPECT_TRUE(contents_of(reader.scan()) == expected);
    for (const auto& [key, value] : expected) ASSERT_EQ(reader.get(key), value);
  }
  ::chmod(killed.path().c_str(), 0700);
  EXPECT_TRUE(read_file(file) + read_file(file + "-wal") == before);
  EXPECT_THAT(names_in(killed), testing::ElementsAre("store", "store-wal"));
}

TEST_P(Opening, ReadOnlyRefusesEveryWrite) {
  Db(path(), options()).put("key", "value");
  Db db(path(), as_reader);
  const auto is_refused = fails_with(ErrorCode::read_only, path());
  EXPECT_THAT([&] { db.put("key", "other"); }, is_refused);
  EXPECT_THAT([&] { db.erase("key"); }, is_refused);
  EXPECT_THAT([&] { db.erase(Range{}); }, is_refused);
  EXPECT_THAT([&] { load_numbers(db, 1); }, is_refused);
  EXPECT_THAT([&] { db.compact(); }, is_refused);
  EXPECT_EQ(db.get("key"), "value");
}

TEST_P(Opening, SomethingElseIsRefusedAndLeftUntouched) {
  std::string noise(20000, 0);
  for (char& byte : noise) byte = static_cast<char>(random_());
  write_file(path() + "-wal", "another program's log");
  for (const std::string& bytes :
       {std::string(), std::string("text\n"), std::string(9000, 0), noise}) {
    write_file(path(), bytes);
    EXPECT_THAT([&] { Db(path(), options()); }, fails_with(ErrorCode::not_a_store, path()));
    EXPECT_THAT([&] { Db(path(), as_reader); }, fails_with(ErrorCode::not_a_store, path()));
    EXPECT_TRUE(read_file(path()) == bytes);
  }
  EXPECT_EQ(read_file(path() + "-wal"), "another program's log");

  ASSERT_EQ(::mkfifo((directory_ / "pipe").c_str(), 0600), 0);
  for (const std::string& other : {directory_ / "pipe", directory_.path().string()}) {
    EXPECT_THAT([&] { Db(other, options()); }, fails_with(ErrorCode::not_a_store, "regular file"));
  }
}

TEST_P(Opening, ANewerFormatIsRefusedAndLeftUntouched) {
  Db(path(), options()).put("key", "value");
  std::string bytes = read_file(path());
  for (const std::size_t copy : {0, 1}) {
    ++bytes[copy * store::header_bytes + offsetof(store::Header, version)];
  }
  write_file(path(), bytes);
  EXPECT_THAT([&] { Db(path(), options()); }, fails_with(ErrorCode::unsupported_version, "newer"));
  EXPECT_TRUE(read_file(path()) == bytes);
}

TEST_P(Opening, ANewStoreIgnoresTheLogOfARemovedOne) {
  Db old(directory_ / "old", options());
  old.put("key", "value");
  std::filesystem::copy_file(directory_ / "old-wal", path() + "-wal");
  Db(path(), options()).close();
  EXPECT_EQ(Db(path()).get("key"), std::nullopt);
}

TEST_P(Opening, APrivateStoreHasAPrivateLogAndBackup) {
  namespace fs = std::filesystem;
  const fs::perms owner_only = fs::perms::owner_read | fs::perms::owner_write;
  Db db(path(), options());
  fs::permissions(path(), owner_only);
  db.put("key", "secret");
  db.backup(directory_ / "copy");
  EXPECT_EQ(fs::status(path() + "-wal").permissions(), owner_only);
  EXPECT_EQ(fs::status(directory_ / "copy").permissions(), owner_only);
}

}  // namespace
}  // namespace belga::test
