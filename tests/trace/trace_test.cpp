#include <set>
#include <tuple>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/seed.hpp"
#include "trace/key_table.hpp"
#include "trace/reading.hpp"
#include "trace/summary.hpp"

namespace belga::test {
namespace {

using RankList = std::vector<std::uint64_t>;

trace::Recording trace_of(const std::string& text, const trace::TraceOptions& options = {}) {
  trace::Input input = trace::Input::of_bytes(text, "sample");
  return {input, {}, options};
}

RankList ranks_of(const std::string& text, const trace::TraceOptions& options = {}) {
  const trace::Recording trace = trace_of(text, options);
  return trace::Ranks(trace).all();
}

TEST(KeyTypes, NumbersCoverTheWholeRangeAndSortAsNumbers) {
  EXPECT_EQ(ranks_of("18446744073709551615\n10\n9\n0\n9223372036854775808\n"),
            (RankList{5, 3, 2, 1, 4}));
  EXPECT_EQ(ranks_of("10\n9\n", {.key_type = trace::KeyType::text}), (RankList{1, 2}));
}

TEST(KeyTypes, RanksAgreeWithAnOrderedSet) {
  trace::Random random(seed());
  for (const std::string prefix : {"", "k"}) {
    std::vector<std::uint64_t> numbers(5000);
    std::string text;
    for (std::uint64_t& number : numbers) {
      number = 10'000 + random.below(3000);
      text += prefix + std::to_string(number) + "\n";
    }
    const std::set<std::uint64_t> distinct(numbers.begin(), numbers.end());
    const RankList sorted(distinct.begin(), distinct.end());
    RankList found = ranks_of(text);
    for (std::uint64_t& rank : found) rank = sorted.at(rank - 1);
    EXPECT_TRUE(found == numbers) << prefix;
  }
}

TEST(KeyTypes, OneOtherKeyMakesThemAllText) {
  for (const std::string odd : {"x", "18446744073709551616", "-0", "+0", "0x0", "0.0"}) {
    const trace::Recording trace = trace_of("0\n" + odd + "\n");
    EXPECT_FALSE(trace.numeric()) << odd;
    EXPECT_EQ(trace::Ranks(trace).keys(), 2U) << odd;
    EXPECT_THAT([&] { trace_of("0\n" + odd + "\n", {.key_type = trace::KeyType::u64}); },
                fails_with(ErrorCode::invalid_argument, "sample:2: the key '" + odd));
  }
}

TEST(KeyTypes, TwoSpellingsAreOneKeyOnlyWhenAsked) {
  EXPECT_TRUE(trace_of("007\n010\n1000\n").numeric());
  EXPECT_EQ(ranks_of("007\n7\n"), (RankList{1, 2}));
  EXPECT_EQ(ranks_of("007\n7\n", {.key_type = trace::KeyType::u64}), (RankList{1, 1}));
}

TEST(KeyTypes, DeclaredKeysStandForThemselves) {
  EXPECT_EQ(ranks_of("5\n0\n99\n", {.keys = 9}), (RankList{5, 0, 99}));
  EXPECT_THAT([] { trace_of("1\n", {.keys = 1ULL << 31}); },
              fails_with(ErrorCode::limit_exceeded, "2,147,483,647"));
}

TEST(TracePlayback, GivesWhatWasReadEveryTime) {
  std::string text;
  for (int i = 0; i < 30'000; ++i) {
    text += "put k" + std::to_string(i) + " " + std::string(i % 50 + 1, 'v') + "\n";
    text += i % 2 == 0 ? "scan 0" + std::to_string(i) + " 9\n" : "del " + std::to_string(i) + "\n";
  }
  const trace::Recording trace = trace_of(text);
  const Described expected = requests_in(text);
  for (int round = 0; round < 2; ++round) {
    Described played;
    trace.play([&](std::span<const trace::Request> batch) {
      for (const trace::Request& request : batch) played.push_back(describe(request));
    });
    EXPECT_TRUE(played == expected);
  }
}

TEST(TracePlayback, KeysRememberTheirFirstRequest) {
  const trace::Recording trace = trace_of("get a\nput b\nget b\ndel c\nscan d 1\n");
  const trace::KeyTable table(trace);
  std::string first_ops;
  for (const trace::KeyFacts* key : table.in_order()) {
    first_ops += name_of(key->first_op);
  }
  EXPECT_EQ(first_ops, "getputdelscan");
}

TEST(TraceSummary, CountsAWorkedExample) {
  const trace::Summary summary = summarise(trace_of("10\n20\n30\n30\n30\n10\n40\n10\n"));
  EXPECT_EQ(summary.keys, 4U);
  EXPECT_EQ(summary.keys_used_once, 2U);
  EXPECT_EQ(summary.top_10_percent_share, 3.0 / 8);
  EXPECT_EQ(summary.sequential_share, 2.0 / 8);
  EXPECT_EQ(summary.repeat_share, 2.0 / 8);
}

TEST(TraceSummary, RecoversTheExponentOfAZipfWorkload) {
  for (const double theta : {0.6, 0.99}) {
    const trace::Recording trace(
        {.kind = "zipf", .keys = 1000, .requests = 100'000, .theta = theta});
    EXPECT_NEAR(summarise(trace).zipf_exponent, theta, 0.03);
  }
}

TEST(PublicTraces, HaveTheirPublishedCounts) {
  for (const auto& [name, format, requests, keys] : {
           std::tuple{"web07.trace.xz", "u32be", 76'118U, 20'484U},
           std::tuple{"cs.trace.gz", "", 6781U, 1409U},
           std::tuple{"cloudPhysicsIO.csv", "", 113'872U, 48'974U},
           std::tuple{"twitter_sample.csv", "", 100U, 85U},
           std::tuple{"msr-cambridge1-sample.csv", "", 1000U, 713U},
           std::tuple{"git-paths.tsv.zst", "", 242'590U, 49'980U},
       }) {
    if (public_trace(name).empty()) GTEST_SKIP() << name << " is absent";
    trace::Input input = trace::Input::open(public_trace(name));
    const trace::Recording trace(input, {.format = format});
    EXPECT_EQ(trace.requests(), requests) << name;
    EXPECT_EQ(trace::Ranks(trace).keys(), keys) << name;
  }
}

TEST(PublicTraces, ThreeFormatsOfOneTraceAgree) {
  std::vector<RankList> ranks;
  for (const std::string suffix : {"csv", "txt.gz", "oracleGeneral.zst"}) {
    const std::string path = public_trace("cloudPhysicsIO." + suffix);
    if (path.empty()) GTEST_SKIP() << "cloudPhysicsIO is absent";
    ranks.push_back(ranks_of(read_file(path)));
    EXPECT_TRUE(ranks.back() == ranks.front()) << suffix;
  }
}

}  // namespace
}  // namespace belga::test
