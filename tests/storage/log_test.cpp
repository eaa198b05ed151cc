#include <gtest/gtest.h>

#include <deque>
#include <random>

#include "storage/log_reader.hpp"
#include "storage/log_writer.hpp"
#include "storage/memory_device.hpp"
#include "support/seed.hpp"

namespace belga::storage {
namespace {

// Checkpoints release a prefix at any moment, while later records are still needed.
TEST(Log, GoesRoundItsFileAndKeepsExactlyTheNeededRecords) {
  std::mt19937_64 random(test::seed());
  constexpr std::uint64_t most_bytes = 64 << 10;
  MemoryDevice device;
  LogPosition start = LogPosition::start(random());
  LogWriter writer(device, start, most_bytes, false);
  std::deque<std::pair<std::string, LogPosition>> needed;
  for (int step = 0; step < 20000; ++step) {
    const std::string payload = std::to_string(step) + std::string(random() % 3000, 'p');
    if (writer.has_room_for(payload.size()) && random() % 12 != 0) {
      writer.prepare(payload);
      writer.append();
      needed.emplace_back(payload, writer.end());
      ASSERT_LE(device.size(), most_bytes);
      continue;
    }
    for (auto count = random() % (needed.size() + 1); count > 0; --count, needed.pop_front())
      start = needed.front().second;
    writer.release_before(start);
    if (needed.empty() && !writer.has_room_for(payload.size()))
      writer.restart(start = LogPosition::start(random(), start.logged));
    LogReader reader(device, start);
    for (const auto& [record, end] : needed) ASSERT_EQ(reader.next(), record);
    ASSERT_EQ(reader.next(), std::nullopt);
  }
  EXPECT_GT(writer.end().logged, 100 * most_bytes);
}

}  // namespace
}  // namespace belga::storage
