#pragma once

#include "cli/replay/engine.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {

// As a B: each tree gets the largest that its own node allows on the page.
inline constexpr std::uint64_t largest_fitting_B = UINT64_MAX;

std::uint64_t parse_B(const std::string& text);  // A count, or "max".

// The options of `replay` as they were given.
struct ReplayArguments {
  TraceSource source;
  std::vector<std::string> trees;
  std::vector<std::string> indexes;
  std::optional<std::uint64_t> B;
  std::optional<std::uint64_t> page_bytes;
  std::optional<std::uint64_t> frames;
  std::optional<std::uint64_t> memory_bytes;
  lab::Device device = lab::Device::direct;
  double warmup = 0;
  Policy policy = Policy::lru;
  std::optional<std::uint64_t> value_bytes;
  std::filesystem::path db;
  bool sync = false;
  std::filesystem::path per_request;
  bool json = false;
  Tuning tuning;
};

struct TreeSetup {
  std::string name;
  lab::Options options;
};

// What they come to.
struct ReplayPlan {
  std::vector<TreeSetup> trees;
  std::vector<IndexSetup> indexes;
};

// Refuses what cannot work before the trace is read, saying what would.
ReplayPlan plan_replay(const ReplayArguments& arguments);
// Refuses what only the trace shows, before any structure has run.
void check_plan(const ReplayPlan& plan, const trace::Ranks& ranks);

}  // namespace belga::cli
