#include <gtest/gtest.h>

#include "belga/lab.hpp"
#include "lab/access.hpp"
#include "support/errors.hpp"

namespace belga::lab {
namespace {

TEST(LabOptions, ImpossibleOnesSayWhatWouldWork) {
  const auto refused = [](const char* name, const Options& options, const char* words,
                          ErrorCode code = ErrorCode::invalid_argument) {
    EXPECT_THAT([&] { validate(name, options); }, test::fails_with(code, words));
    EXPECT_THAT([&] { Tree(name, options); }, test::fails_with(code, words));
  };
  refused("oak", {}, "belga, classic");
  refused("belga", {.B = 1}, "use 4 to 4096");
  refused("classic", {.B = 5000}, "use 4 to 4096");
  refused("belga", {.frames = 2}, "at least 3");
  refused("belga", {.page_bytes = 1000}, "use 1024");
  refused("belga", {.B = 64, .page_bytes = 512}, "use pages of 1024 bytes, or B up to 36");
  refused("belga", {.page_bytes = 1 << 30}, "16 MiB", ErrorCode::limit_exceeded);
  refused("belga", {.keys = max_keys + 1}, "2147483647", ErrorCode::limit_exceeded);
}

TEST(LabOptions, PageSizeAndBAgree) {
  for (const TreeInfo& info : trees()) {
    for (const std::size_t page_bytes : {512, 1536, 4096}) {
      const std::size_t B = largest_B(info.name, page_bytes);
      EXPECT_LE(page_bytes_for(info.name, B), page_bytes);
      EXPECT_TRUE(info.binary || page_bytes_for(info.name, B + 1) > page_bytes) << info.name;
    }
  }
}

TEST(LabOptions, AreReportedAsReallyUsed) {
  const Tree tree("classic", {.keys = 1023, .device = Device::memory});
  EXPECT_EQ(tree.options().page_bytes, 512);
  EXPECT_EQ(tree.options().device, Device::memory);
  EXPECT_EQ(tree.file_bytes(), 33 * 512);
}

TEST(LabTree, RefusesToGoOnAfterAFailedSearch) {
  Tree tree("belga", {.keys = 100, .device = Device::memory});
  Access::disk(tree).pool().observe([](auto, auto) { throw Error(ErrorCode::io, "no disk"); });
  EXPECT_THAT([&] { tree.search(7); }, test::fails_with(ErrorCode::io));
  EXPECT_THAT([&] { tree.search(7); }, test::fails_with(ErrorCode::invalid_argument, "earlier"));
}

}  // namespace
}  // namespace belga::lab
