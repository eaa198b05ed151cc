#pragma once

#include "cli/replay/engine.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {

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
};

// What they come to.
struct ReplayPlan {
  std::vector<std::string> trees;
  lab::Options tree_options;
  std::vector<IndexSetup> indexes;
};

// Refuses what cannot work before the trace is read, saying what would.
ReplayPlan plan_replay(const ReplayArguments& arguments);
// Refuses what only the trace shows, before any structure has run.
void check_plan(const ReplayPlan& plan, const trace::Ranks& ranks);

}  // namespace belga::cli
