#include <gtest/gtest.h>
#include <stxxl/bits/io/iostats.h>

#include "belga/lab.hpp"

namespace belga::lab {
namespace {

stxxl::stats_data stxxl_counts() { return {*stxxl::stats::get_instance()}; }

TEST(Stxxl, CountsTheSameTransfersAsATree) {
  for (const Device device : {Device::direct, Device::buffered}) {
    Tree tree("belga", {.keys = 5000, .B = 8, .page_bytes = 4096, .frames = 8, .device = device});
    const stxxl::stats_data before = stxxl_counts();
    for (Key key = 1; key <= 5000; key += 97) tree.search(key);
    tree.flush();
    const stxxl::stats_data witness = stxxl_counts() - before;
    ASSERT_GT(tree.counters().writes, 50);
    EXPECT_EQ(witness.get_reads(), tree.counters().reads);
    EXPECT_EQ(witness.get_writes(), tree.counters().writes);
  }
}

}  // namespace
}  // namespace belga::lab
