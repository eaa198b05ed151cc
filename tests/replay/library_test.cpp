#include <gmock/gmock.h>

#include <thread>

#include "belga/advice.hpp"
#include "belga/bounds.hpp"
#include "belga/records.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace belga::test {
namespace {

using trace::Op;
using trace::Request;
using trace::Trace;

template <typename T = std::uint64_t>
T figure(const Figures& row, const std::string& name) {
  const Figure* found = find_figure(row, name);
  if (found == nullptr) throw std::out_of_range("no figure " + name);
  return std::get<T>(found->value);
}

Trace trace_of(const std::vector<Request>& requests) {
  auto at = requests.begin();
  return Trace::of_requests(
      [&] { return at == requests.end() ? std::nullopt : std::optional(*at++); });
}

TEST(Library, ReplayCountsWhatATreeCountsWhenSearchedByHand) {
  const trace::Workload zipf{.kind = "zipf", .keys = 3000, .requests = 2500};
  lab::Tree tree("belga", {.keys = 3000, .B = 8, .frames = 10, .device = lab::Device::memory});
  std::vector<std::uint64_t> keys;
  trace::generate(zipf, [&](std::span<const Request> batch) {
    for (const Request& request : batch) tree.search(keys.emplace_back(request.number));
  });
  tree.flush();
  std::string lines;
  for (const std::uint64_t key : keys) lines += std::to_string(key) + "\n";
  const TempDir directory;
  write_file(directory / "trace", lines);

  for (const Trace& trace : {Trace::of(zipf), Trace::of_gets(keys, {.keys = 3000}),
                             Trace::read(directory / "trace", {}, {.keys = 3000})}) {
    const Figures row =
        replay(trace, {.trees = {"belga"}, .B = 8, .frames = 10, .device = lab::Device::memory})
            .at(0);
    EXPECT_EQ(figure(row, "requests"), 2500U);
    EXPECT_EQ(figure(row, "reads"), tree.counters().reads);
    EXPECT_EQ(figure(row, "writes"), tree.counters().writes);
    EXPECT_EQ(figure(row, "model_cost"), tree.counters().model_cost);
  }
}

TEST(Library, AShareOfMemoryIsOfEachKeyWithItsLastValue) {
  const std::string long_value(300'000, 'v');
  const Trace trace = trace_of({{.op = Op::get, .text = "read"},
                                {.op = Op::put, .text = "put", .value = "short"},
                                {.op = Op::put, .text = "put", .value = long_value},
                                {.op = Op::del, .text = "never there"}});
  const auto memory_at = [&](double share) {
    const ReplayOptions options{
        .indexes = {"btree"}, .memory_share = share, .device = lab::Device::memory};
    return figure(replay(trace, options).at(0), "memory_bytes");
  };
  EXPECT_EQ(memory_at(1), 4U + 56 + 3 + 300'000);
  EXPECT_EQ(memory_at(0.01), 16U * 4096);
}

TEST(Library, GivenRequestsAreChecked) {
  EXPECT_THAT(
      [] {
        trace_of({{.text = "a"}, {.op = Op::load, .text = "b"}});
      },
      fails_with(ErrorCode::invalid_argument, "a load comes after a request"));
  EXPECT_THAT([] { validate(ReplayOptions{.warmup = std::nan("")}); },
              fails_with(ErrorCode::invalid_argument, "--warmup"));
  EXPECT_THAT([] { advice_page({}, "none"); },
              fails_with(ErrorCode::invalid_argument, "lacks points"));
}

TEST(Library, WhatAHookThrowsStopsEachLongCallOnTheCallersThread) {
  struct Enough {};
  const ProgressHook stop = [caller = std::this_thread::get_id()](std::string_view, std::uint64_t,
                                                                  std::uint64_t) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    throw Enough();
  };
  // None of these would end.
  const trace::Workload endless{.keys = 10, .requests = UINT64_MAX};
  const Trace huge = Trace::of({.keys = lab::max_keys, .requests = 1});
  EXPECT_THROW(Trace::of(endless, {.progress = stop}), Enough);
  EXPECT_THROW(replay(huge, {.trees = {"classic"}, .progress = stop}), Enough);
  EXPECT_THROW(replay(huge, {.indexes = {"btree"}, .progress = stop}), Enough);

  const Trace wide = Trace::of({.keys = 20'000'000, .requests = 1});
  const ProgressHook stop_replaying = [&](std::string_view step, std::uint64_t done,
                                          std::uint64_t total) {
    if (step == "replaying") stop(step, done, total);
  };
  EXPECT_THROW(advise(wide, {.progress = stop_replaying}), Enough);
  EXPECT_THROW(bounds_of(Trace::of({.keys = 9, .requests = 9}), {.progress = stop}), Enough);
}

TEST(Library, EveryTreeCanBeStoppedWhileItIsBuilt) {
  for (const lab::TreeInfo& tree : lab::trees()) {
    const lab::Options options{.keys = 100'000,
                               .device = lab::Device::memory,
                               .while_building = [] { throw std::range_error("enough"); }};
    EXPECT_THROW(lab::Tree(tree.name, options), std::range_error) << tree.name;
  }
}

TEST(Library, ADumpReadsBackAsTheSameRecords) {
  const TempDir directory;
  Db(directory / "db").put("a\tb", "\xff");
  std::string text;
  EXPECT_THAT(dump(directory / "db", {}, {}, [&](std::string_view piece) { text += piece; }),
              testing::IsEmpty());
  write_file(directory / "dump", text);
  RecordFile file(directory / "dump");
  Record record;
  ASSERT_TRUE(file.next(record));
  EXPECT_EQ(record.key, "a\tb");
  EXPECT_EQ(record.value, "\xff");
  EXPECT_FALSE(file.next(record));
}

Figures choice_for(const std::string& kind) {
  return advise(Trace::of({.kind = kind, .keys = 20'000, .requests = 12'000, .hot_keys = 200}))
      .choice;
}

TEST(Advice, ScatteredHotKeysWantTheAdaptiveIndexAndLittleMemory) {
  const Figures choice = choice_for("hotset");
  EXPECT_EQ(figure<std::string>(choice, "index"), "adaptive");
  EXPECT_LE(figure<double>(choice, "memory_share"), 0.2);
  EXPECT_DOUBLE_EQ(figure<double>(choice, "saved_share"),
                   1 - figure<double>(choice, "io_per_request") /
                           figure<double>(choice, "btree_io_per_request"));
}

TEST(Advice, UniformLookupsWantThePlainTreeAndAllTheMemory) {
  const Figures choice = choice_for("uniform");
  EXPECT_EQ(figure<std::string>(choice, "index"), "btree");
  EXPECT_GE(figure<double>(choice, "memory_share"), 1);
}

TEST(Advice, OnePassInOrderWantsTheLeastMemory) {
  const Figures choice = choice_for("sequential");
  EXPECT_EQ(figure<std::string>(choice, "index"), "btree");
  EXPECT_EQ(figure(choice, "memory_bytes"), 16U * 4096);
}

}  // namespace
}  // namespace belga::test
