#include "harness/workload.hpp"

namespace belga::test {
namespace {

// Short texts with much in common with each other, and little within themselves.
std::string stanza(std::uint64_t n) {
  std::mt19937_64 random(n);
  std::string text;
  for (const char* field : {"Package", "Version", "Architecture", "Maintainer", "Depends",
                            "Section", "Priority", "Homepage", "Description", "Filename"}) {
    std::mt19937_64 phrase(random() % 40);
    text.append(field).append(": ");
    for (int letters = 0; letters < 30; ++letters) text += static_cast<char>('a' + phrase() % 26);
    text += '\n';
  }
  return text + std::to_string(n);
}

double ratio_of(const Stats& stats) {
  return static_cast<double>(stats.stored_value_bytes) / stats.value_bytes;
}

void expect_stanzas(const Reader& table, std::uint64_t count) {
  std::uint64_t n = 0;
  for (const auto [key, value] : table.scan()) ASSERT_EQ(value, stanza(n++));
  EXPECT_EQ(n, count);
  EXPECT_EQ(table.get(number_key(count - 1)), stanza(count - 1));
  EXPECT_EQ(table.value_size(number_key(0)), stanza(0).size());
}

BELGA_TEST_EVERY_INDEX(Compression);

TEST_P(Compression, LearnsFromSinglePutsAcrossRestartsAndKills) {
  SimulatedDisk::Handle disk = SimulatedDisk::blank();
  constexpr std::uint64_t count = 3000;
  for (std::uint64_t n = 0; n < count;) {
    Db db = open_without_thread(disk->volume(), options());
    Table table = db.create_table("t", {.compress = true});
    for (const std::uint64_t end = n + 100; n < end; ++n) table.put(number_key(n), stanza(n));
    if (n % 300 == 0) disk = disk->after_kill();
  }
  const Db db = open_without_thread(disk->volume(), {.read_only = true});
  expect_stanzas(db.table("t"), count);
  EXPECT_LT(ratio_of(db.stats("t")), 0.35);
  EXPECT_FALSE(db.stats().is_compressed);
}

TEST_P(Compression, IsTurnedOnAndOffByCompactionUnderASnapshot) {
  Db db(path(), options());
  Table named = db.create_table("t");
  constexpr std::uint64_t count = 1500;
  for (std::uint64_t n = 0; n < count; ++n) {
    for (Table table : {Table(db), named}) table.put(number_key(n), stanza(n));
  }
  std::optional plain = db.snapshot();
  db.compact_with({});
  std::optional packed = db.snapshot();
  EXPECT_LT(ratio_of(db.stats()), 0.3);
  db.backup(directory_ / "copy");
  db.compact_with({.compress = true, .table = ""});
  db.compact_with({.compress = false, .table = "t"});
  EXPECT_LT(ratio_of(db.stats()), 0.3);
  EXPECT_EQ(ratio_of(db.stats("t")), 1);
  const Db copy(directory_ / "copy");
  for (const Snapshot& state : {*plain, *packed, db.snapshot(), copy.snapshot()}) {
    expect_stanzas(state, count);
    expect_stanzas(state.table("t"), count);
  }
  plain = packed = std::nullopt;
  db.compact_with({.compress = false});
  EXPECT_LT(db.stats().free_pages, 3);
}

TEST_P(Compression, CostsAByteWhereNothingShrinksAndTakesAnySize) {
  Options chosen = options();
  chosen.compress = true;
  Db db(path(), chosen);
  Contents expected;
  for (std::uint64_t n = 0; n < 400; ++n) {
    std::string& noise = expected[number_key(n)] = std::string(n * n / 16, '\0');
    for (char& byte : noise) byte = static_cast<char>(random_());
    db.put(number_key(n), noise);
  }
  EXPECT_EQ(db.stats().stored_value_bytes, db.stats().value_bytes + expected.size());
  db.put("zeros", expected["zeros"] = std::string(9 << 20, '\0'));
  for (std::uint64_t n = 0; n < 3000; ++n) expected["long"] += stanza(n);
  db.put("long", expected["long"]);
  EXPECT_TRUE(contents_of(db.scan()) == expected);
  for (const auto& [key, value] : expected) ASSERT_EQ(db.value_size(key), value.size());
}

TEST(Unpacking, DamagedBytesGiveCorruptionAndNoHugeAllocation) {
  std::mt19937_64 random(seed());
  store::Sample sample;
  for (std::uint64_t n = 0; n < 500; ++n) sample.add(stanza(n));
  const store::Dictionaries dictionaries = {sample.train()};
  ASSERT_FALSE(dictionaries[0].empty());
  store::UnpackingContexts contexts;
  const store::Unpacker unpacker(dictionaries, contexts);
  store::Packer packer(dictionaries);
  std::size_t refused = 0;
  for (std::size_t trial = 0; trial < 3000; ++trial) {
    std::string stored(packer.pack(trial % 10 == 0 ? std::string(100000, 'v') : stanza(trial)));
    stored[random() % (trial % 2 == 0 ? 7 : stored.size())] = static_cast<char>(random());
    std::string value;
    refused += store::damage_in([&] { unpacker.unpack(stored, value); }) ? 1 : 0;
    ASSERT_LE(value.capacity(), 4 << 20);
  }
  EXPECT_GT(refused, 1500);
}

}  // namespace
}  // namespace belga::test
