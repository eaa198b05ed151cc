// The paper's experiments that are sweeps of replay.

#include "cli/experiment/charts.hpp"
#include "cli/experiment/paper.hpp"
#include "cli/experiment/sweep.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

const Axis search_cost_axis{"cost_per_request", "model operations per search"};

Sweep sweep_in_memory(const std::vector<std::string>& trees, std::uint64_t B) {
  Sweep sweep{.B = {B}, .pools = {4096}};
  sweep.common.trees = trees;
  sweep.common.device = lab::Device::memory;
  sweep.common.warmup = 0.5;
  return sweep;
}

}  // namespace

Study sequential_study() {
  Sweep sweep = sweep_in_memory({"working-set", "belga", "classic", "splay"}, 32);
  for (int bits = 6; bits <= 18; bits += 2) {
    const std::uint64_t keys = (std::uint64_t{1} << bits) - 1;
    sweep.inputs.push_back(
        generated_input("sequential", {.kind = "sequential", .keys = keys, .requests = 2 * keys}));
  }
  const LineChart chart{"Sequential access, B = 32",
                        {"N", "keys", Scale::log2},
                        {search_cost_axis.column, search_cost_axis.label, Scale::log10},
                        "structure"};
  return {.name = "sequential",
          .title = "Sequential access: rotations against splits and joins alone",
          .caption =
              "The second of two passes over 1..N. A tree that only splits and joins must "
              "pay in proportion to log N / log B for each search, like the classic tree. "
              "The Belga B-tree rotates, and pays a constant, like the splay tree.",
          .jobs = sweep_jobs(sweep),
          .charts = [chart](const Rows& rows) {
            return std::vector<Chart>{{"sequential", line_chart(chart, rows)}};
          }};
}

Study working_set_study() {
  Study study{.name = "working-set",
              .title = "The working-set tree on w hot keys",
              .caption =
                  "Searches are uniform over w scattered keys, and the second half is "
                  "counted. The cost follows log w / log B. N matters only once hot keys sink to "
                  "the leaves."};
  for (const std::uint64_t keys : {1 << 14, 1 << 17, 1 << 20}) {
    for (std::uint64_t hot = 1; hot <= 4096; hot *= 4) {
      Sweep sweep = sweep_in_memory({"working-set"}, 32);
      sweep.inputs = {generated_input(
          "hotset",
          {.kind = "hotset", .keys = keys, .requests = 40'000, .hot_keys = hot, .hot_share = 1})};
      study.jobs.push_back(sweep_jobs(sweep).front());
      study.jobs.back().settings.push_back({"hot_keys", hot});
    }
  }
  study.charts = [](const Rows& rows) {
    const LineChart chart{"The working-set tree, B = 32",
                          {"hot_keys", "hot keys w", Scale::log2},
                          search_cost_axis,
                          "N",
                          "N = "};
    return std::vector<Chart>{{"working-set", line_chart(chart, rows)}};
  };
  return study;
}

Study map_study() {
  constexpr std::uint64_t keys = 50'000;
  constexpr std::uint64_t requests = 40'000;
  std::vector<std::string> online;
  for (const lab::TreeInfo& tree : lab::trees()) {
    if (!tree.offline)
      online.insert(tree.name == "classic" ? online.begin() : online.end(), tree.name);
  }
  Sweep sweep = sweep_in_memory(online, 32);
  sweep.B = {8, 32, 128};
  sweep.pools = {3, 16, 256};
  for (const char* kind :
       {"uniform", "zipf", "hotset", "working-set", "sequential", "finger", "repeat"}) {
    sweep.inputs.push_back(
        generated_input(kind, {.kind = kind, .keys = keys, .requests = requests}));
  }
  return {.name = "map",
          .title = "Which tree needs the fewest page transfers",
          .caption = "Every online tree on " + trace::count_of(keys, "key") +
                     ", with an LRU pool. Reads plus writes are counted over the second half of " +
                     trace::with_commas(requests) +
                     " searches. A tie is shown under the classic tree if it is among the best.",
          .jobs = sweep_jobs(sweep),
          .charts = [sweep](const Rows& rows) { return std::vector{map_of_winners(sweep, rows)}; }};
}

}  // namespace belga::cli
