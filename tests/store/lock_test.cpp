// Locks that fail, or follow other rules than a local file system's.
#include <fcntl.h>
#include <sys/file.h>

#include "real_files.hpp"
#include "support/child.hpp"
#include "support/sandbox.hpp"

namespace {

// The descriptors with a shared lock, once a test has asked for the rules of SMB.
std::optional<std::set<int>> smb_sharers;

}  // namespace

// This takes the place of the C library's. On SMB a handle's own shared lock blocks its next lock.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the library's are reserved.
extern "C" int flock(int descriptor, int operation) noexcept {
  if (smb_sharers) {
    if ((operation & LOCK_EX) != 0 && smb_sharers->contains(descriptor)) {
      errno = EACCES;
      return -1;
    }
    if ((operation & LOCK_SH) != 0) smb_sharers->insert(descriptor);
    if ((operation & LOCK_UN) != 0) smb_sharers->erase(descriptor);
  }
  return static_cast<int>(::syscall(SYS_flock, descriptor, operation));
}

namespace belga::test {
namespace {

void fail_fcntl(int command, int error) {
  fail_call(SYS_fcntl, error, {{1, Argument::equals, static_cast<std::uint32_t>(command)}});
}

BELGA_TEST_EVERY_INDEX(Locks);

TEST_P(Locks, OnSmbAWriterHasTheStoreToItself) {
  in_child([&] {
    smb_sharers.emplace();
    fail_fcntl(F_OFD_SETLK, EACCES);
    Db(path(), options()).put("a", "1");
    Db db(path(), options());
    db.put("b", "1");
    EXPECT_THAT([&] { Db(path(), options()); }, fails_with(ErrorCode::locked));
    EXPECT_THAT([&] { Db(path(), {.read_only = true}); }, fails_with(ErrorCode::locked));
  });
  EXPECT_EQ(Db(path()).count(), 2);
}

TEST_P(Locks, AWriterThatCannotAskForReadersSparesTheirPages) {
  Db first(path(), options());
  load_numbers(first, 3000);
  const Contents loaded = contents_of(first.scan());
  first.close();
  const Db reader(path(), {.read_only = true});
  in_child([&] {
    fail_fcntl(F_OFD_GETLK, ENOLCK);
    for (int session = 0; session < 2; ++session) {
      Db db(path(), options());
      for (std::uint64_t n = 0; n < 3000; n += 10) db.put(number_key(n), number_value(session));
      db.compact();
    }
  });
  EXPECT_TRUE(contents_of(reader.scan()) == loaded);
}

TEST_P(Locks, AReaderThatCannotHoldItsPagesOrAskForTheWriterSaysSo) {
  Db writer(path(), options());
  writer.put("a", "1");
  for (const int command : {F_OFD_SETLK, F_OFD_GETLK}) {
    in_child([&] {
      fail_fcntl(command, ENOLCK);
      EXPECT_THAT([&] { Db(path(), {.read_only = true}); }, fails_with(ErrorCode::io, "lock"));
    });
  }
}

}  // namespace
}  // namespace belga::test
