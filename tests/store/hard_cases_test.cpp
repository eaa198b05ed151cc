// The adaptive index's promise, on the benchmark's hard cases at a small size.
#include "../../tools/bench/worker/hard_run.hpp"
#include "../../tools/bench/worker/mixed_phases.hpp"
#include "harness/dice.hpp"
#include "harness/rounds.hpp"
#include "harness/store_support.hpp"

namespace belga::bench {
// Otherwise a test's name would have the bytes of its case, addresses and all.
static std::ostream& operator<<(std::ostream& out, const HardCase& each) {
  return out << each.name;
}
}  // namespace belga::bench

namespace belga::test {
namespace {

void expect_promise_kept(const bench::HardCase& hard_case, std::uint64_t scene_seed,
                         std::uint64_t frames = 100) {
  if (hard_case.follows_a_larger_writer) frames /= 2;
  const auto transfers = [&](Index index, std::size_t memory_bytes) {
    const TempDir directory;
    return bench::run_hard_case(
        hard_case, {60000, frames, 30000, scene_seed},
        {.memory_bytes = memory_bytes, .index = index},
        [&](const Options& options) { return Db(directory / "store", options); });
  };
  EXPECT_LE(transfers(Index::adaptive, frames * 4096),
            bench::promised_transfers(transfers(Index::btree, frames * 4096 * 9 / 10), frames))
      << "with the scene's seed " << scene_seed;
}

class NeverMuchWorse : public testing::TestWithParam<bench::HardCase> {};
INSTANTIATE_TEST_SUITE_P(Adaptive, NeverMuchWorse, testing::ValuesIn(bench::hard::cases),
                         [](const auto& each) { return std::string(each.param.name); });

TEST_P(NeverMuchWorse, ThanABTreeWithLessMemory) {
  if (thinning > 1) GTEST_SKIP() << "counts are the same without sanitizers";
  expect_promise_kept(GetParam(), seed());
}

class NeverMuchWorseWithValuesOf : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Adaptive, NeverMuchWorseWithValuesOf,
                         testing::Values(350, 700, 1000, 1400, 2000, 2400, 65536));

// The keys fit in the larger pool, and not in the smaller.
TEST_P(NeverMuchWorseWithValuesOf, ThanABTreeWithLessMemory) {
  if (thinning > 1) GTEST_SKIP() << "counts are the same without sanitizers";
  Dice dice(seed());
  for (const std::uint64_t frames : {30, 100}) {
    const double puts = dice.pick({0.5, 1.0, 2.0});
    const auto reads = static_cast<bench::hard::Reads>(dice.below(4));
    const auto next = [&](bench::HardScene& s) {
      return bench::hard::large_puts_then(s, puts, reads);
    };
    SCOPED_TRACE(std::to_string(frames) + " frames");
    expect_promise_kept({"", next, false, GetParam()}, seed(), frames);
  }
}

TEST(NeverMuchWorseInMixedPhases, ThanABTreeWithLessMemory) {
  if (thinning > 1) GTEST_SKIP() << "counts are the same without sanitizers";
  // The first repeats scans of a few dozen leaves. In the others, snapshots keep copies of twigs.
  for (const std::uint64_t scene_seed : {151, 326, 834})
    expect_promise_kept(bench::mixed_phases(), scene_seed);
  for (std::uint64_t n = 0; n < 3; ++n)
    expect_promise_kept(bench::mixed_phases(), 1 + (3 * seed() + n) % 200);
}

}  // namespace
}  // namespace belga::test
