#include <sys/resource.h>

#include <future>

#include "real_files.hpp"

namespace belga::test {
namespace {

using namespace std::chrono_literals;
using testing::EndsWith;

class Recording : public testing::Test {
 protected:
  // Without the directives, and with spaces for tabs.
  std::string recorded() {
    db_.stop_recording();
    std::string text = read_file(trace_);
    std::ranges::replace(text, '\t', ' ');
    return text.substr(text.find("escapes\n") + 8);
  }

  TempDir directory_;
  std::string trace_ = directory_ / "trace";
  Db db_{directory_ / "store", {.sync = false}};
};

TEST_F(Recording, HasEachRequestAndNoValue) {
  Table cache = db_.create_table("a]b", {.expiring = true});
  db_.record(trace_);
  db_.put("k 1", "secret");
  cache.put_for("[x", "secret", 1h);
  std::string key_and_value = "k 1";
  db_.get(key_and_value, key_and_value);
  cache.contains("[x");
  const std::string_view keys[] = {"", "[x"};
  db_.multi_get(keys);
  WriteBatch batch;
  batch.erase("\n");
  batch.erase(Range{"a", "b"});
  db_.write(batch);
  db_.transaction().put("aborted", "");
  Transaction transaction = db_.transaction();
  transaction.put("m", "1");
  transaction.get("m");
  transaction.drop_table("a]b");
  transaction.commit();
  db_.bulk_load([left = 1]() mutable {
    return left-- > 0 ? std::optional(Record{"z", "12"}) : std::nullopt;
  });
  EXPECT_EQ(recorded(), R"(put:6 k\x201
put:6 [a%5db][x
get:6 k\x201
get:6:keys [a%5db][x
get:miss []
get:miss [][x
batch 2
del \x0a
del:range a b
get:1 m
batch 2
put:1 m
del:range [a%5db]
put:2 z
)");
}

TEST_F(Recording, HasTheLengthOfEachScan) {
  for (const char* key : {"a", "b", "c", "d", "e"}) db_.put(key, "");
  db_.record(trace_);
  {
    Cursor cursor = db_.scan({"b"});
    cursor.next();
    cursor.next();
    cursor.previous();
    cursor.seek("c");
  }
  db_.key_cursor({"a", "d"}).seek_last();
  EXPECT_EQ(recorded(), "scan b 3\nscan:back b 1 d\nscan c 1\nscan:back:keys a 1 d\n");
}

TEST_F(Recording, IsNoMoreReadableThanTheStoreAndOverwritesNothing) {
  db_.record(trace_);
  EXPECT_EQ(std::filesystem::status(trace_).permissions() & ~std::filesystem::perms::owner_all,
            std::filesystem::perms::none);
  EXPECT_THAT([&] { db_.record(directory_ / "other"); },
              fails_with(ErrorCode::invalid_argument, "already records"));
  db_.stop_recording();
  EXPECT_THAT([&] { db_.record(directory_ / "store"); },
              fails_with(ErrorCode::invalid_argument, "already exists"));
}

TEST_F(Recording, ThreadsFillItUpToItsLimit) {
  db_.record(trace_, 100'000);
  const auto work = [this] {
    for (int n = 0; n < 4000; ++n) n % 2 == 0 ? db_.put(std::to_string(n), "") : void(db_.scan());
    for (int n = 0; n < 4000; ++n) db_.get(std::to_string(n));
  };
  std::future<void> other = std::async(std::launch::async, work);
  work();
  other.get();
  EXPECT_EQ(db_.metrics().at("is_recording"), 0);
  EXPECT_THAT(recorded(),
              EndsWith("\n# belga: the recording stopped early: it reached its size limit\n"));
  EXPECT_NEAR(std::filesystem::file_size(trace_), 99'900, 100);
}

TEST_F(Recording, AFailureToWriteItFailsNoRequest) {
  db_.put("key", "value");
  db_.record(trace_);
  rlimit before{};
  ::getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{100'000, before.rlim_max};
  ::setrlimit(RLIMIT_FSIZE, &small);
  int found = 0;
  for (int n = 0; n < 20'000; ++n) found += db_.contains("key") ? 1 : 0;
  ::setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_EQ(found, 20'000);
  EXPECT_THAT(recorded(), EndsWith("key\n# belga: the recording stopped early: File too large\n"));
}

}  // namespace
}  // namespace belga::test
