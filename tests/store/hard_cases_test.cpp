// The adaptive index's promise, on the benchmark's hard cases at a small size.
#include "../../tools/bench/worker/hard_run.hpp"
#include "../../tools/bench/worker/mixed_phases.hpp"
#include "harness/rounds.hpp"
#include "harness/store_support.hpp"

namespace belga::test {
namespace {

void expect_promise_kept(const bench::HardCase& hard_case, std::uint64_t scene_seed) {
  const std::uint64_t frames = hard_case.follows_a_larger_writer ? 50 : 100;
  const auto transfers = [&](Index index, std::size_t memory_bytes) {
    const TempDir directory;
    return bench::run_hard_case(
        hard_case, {60000, frames, 30000, scene_seed},
        {.memory_bytes = memory_bytes, .index = index, .direct_io = false},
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
