#include "model/packed_placement.hpp"

#include <gtest/gtest.h>

#include <random>

#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::model {
namespace {

struct Stored {
  NodeId id;
  std::vector<std::byte> bytes;
};

Stored fill_randomly(const Record& record, std::mt19937_64& random) {
  for (std::byte& byte : record.bytes) byte = static_cast<std::byte>(random());
  return {record.id, {record.bytes.begin(), record.bytes.end()}};
}

TEST(PackedPlacement, KeepsEveryRecordAsOthersComeGrowAndGo) {
  storage::ScratchDisk disk(512, 3);
  PackedPlacement placement(disk.pages());
  std::mt19937_64 random(test::seed());
  std::vector<Stored> all;
  for (int step = 0; step < 20000; ++step) {
    const std::size_t bytes = 1 + random() % (random() % 10 == 0 ? 508 : 60);
    if (all.size() < 1 + random() % 200) {
      all.push_back(
          fill_randomly(placement.create(bytes, all.empty() ? NodeId{} : all[0].id), random));
      continue;
    }
    std::swap(all.back(), all[random() % all.size()]);
    const Stored old = all.back();
    all.pop_back();
    ASSERT_TRUE(
        std::equal(old.bytes.begin(), old.bytes.end(), placement.read(old.id).bytes.begin()));
    if (random() % 2 == 0) {
      placement.free(old.id);
    } else {
      all.push_back(fill_randomly(placement.rewrite(old.id, bytes), random));
      ASSERT_EQ(all.back().bytes.size(), bytes);
      ASSERT_TRUE(bytes > old.bytes.size() || all.back().id == old.id);
    }
  }
  for (const Stored& stored : all) placement.free(stored.id);
  EXPECT_EQ(disk.pages().live_pages(), 0);
}

TEST(PackedPlacement, PutsANewNodeBesideItsNeighbourWhileThereIsRoom) {
  storage::ScratchDisk disk(512, 3);
  PackedPlacement placement(disk.pages());
  const NodeId first = placement.create(300, {}).id;
  const NodeId second = placement.create(300, first).id;
  EXPECT_NE(second.page, first.page);
  EXPECT_EQ(placement.create(200, first).id.page, first.page);
  EXPECT_EQ(placement.create(200, first).id.page, second.page);
}

TEST(PackedPlacement, RefusesWhatCannotBe) {
  storage::ScratchDisk disk(512, 3);
  PackedPlacement placement(disk.pages());
  EXPECT_THAT([&] { placement.create(509, {}); },
              test::fails_with(ErrorCode::invalid_argument, "fit in a page"));
  const NodeId id = placement.create(508, {}).id;
  EXPECT_THAT(([&] { placement.read({id.page, 1}); }), test::fails_with(ErrorCode::corruption));
  disk.pages().write(id.page).mutable_data()[1] = std::byte{0xFF};
  EXPECT_THAT([&] { placement.read(id); }, test::fails_with(ErrorCode::corruption));
}

}  // namespace
}  // namespace belga::model
