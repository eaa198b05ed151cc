// Long values, whose tails share pages, while their leaves are split and rewritten.
#include "harness/rounds.hpp"
#include "harness/store_support.hpp"

namespace belga::test {
namespace {

// No two names give the same bytes anywhere.
std::string value_named(std::uint64_t name, std::size_t bytes) {
  std::string value;
  while (value.size() < bytes) value += std::to_string(name) + ",";
  value.resize(bytes);
  return value;
}

BELGA_TEST_EVERY_INDEX(LongValues);

// A key without the shared prefix makes every other key longer, so the leaf splits into many.
TEST_P(LongValues, SurviveASplitIntoManyLeaves) {
  for (std::size_t round = 0; round < rounds(120) && !HasFailure(); ++round) {
    Db db = memory_store(GetParam(), 1 << 20);
    std::optional<Transaction> transaction;
    if (round % 2 == 0) transaction = db.transaction();
    Table table = transaction ? Table(*transaction) : Table(db);
    const std::string prefix(60 + random_() % 900, 'p');
    Contents expected;
    for (std::uint64_t n = 0; n < 73; ++n) {
      const std::string key = (n < 70 ? prefix : "a") + std::to_string(random_() % 1000);
      table.put(key, expected[key] = value_named(n, 2030));
    }
    if (transaction) transaction->commit();
    EXPECT_TRUE(contents_of(db.scan()) == expected);
    EXPECT_THAT(db.check(), testing::IsEmpty());
  }
}

}  // namespace
}  // namespace belga::test
