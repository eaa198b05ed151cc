// The paper's experiments that are sweeps of replay.

#include "replay/experiment/charts.hpp"
#include "replay/experiment/paper.hpp"
#include "replay/experiment/sweep.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

const Axis search_cost_axis{"cost_per_request", "model operations per search"};

Sweep sweep_in_memory(const std::vector<std::string>& trees, std::uint64_t B) {
  Sweep sweep{.B = {B}, .pools = {4096}};
  sweep.common.trees = trees;
  sweep.common.device = lab::Device::memory;
  sweep.common.warmup = 0.5;
  return sweep;
}

// The same page and the same frames for every tree, and the largest B that its node allows.
Sweep sweep_on_equal_pages(const std::vector<std::string>& trees) {
  Sweep sweep = sweep_in_memory(trees, largest_fitting_B);
  sweep.page_sizes = {512};
  return sweep;
}

// Adds the runs of a sweep as variants of its trees, each with a line of its own.
void add_variants(Study& study, const Sweep& sweep, const std::string& variant) {
  for (Job& job : sweep_jobs(sweep)) {
    job.settings.front().value = text_in(job.settings, "structure") + " " + variant;
    study.jobs.push_back(std::move(job));
  }
}

}  // namespace

Study sequential_study() {
  Sweep sweep = sweep_in_memory({"working-set", "belga", "classic", "splay"}, 32);
  for (int bits = 6; bits <= 18; bits += 2) {
    const std::uint64_t keys = (std::uint64_t{1} << bits) - 1;
    sweep.inputs.push_back(
        generated_input("sequential", {.kind = "sequential", .keys = keys, .requests = 2 * keys}));
  }
  const LineChart chart{"Sequential access, with B = 32 unless stated",
                        {"N", "keys", Scale::log2},
                        {search_cost_axis.column, search_cost_axis.label, Scale::log10},
                        "structure"};
  Study study{.name = "sequential",
              .title = "Sequential access: rotations against splits and joins alone",
              .caption =
                  "The second of two passes over 1..N. A tree that only splits and joins must pay "
                  "in proportion to log N / log B for each search, like the classic tree. The "
                  "Belga B-tree rotates, and pays a constant while a preferred path fits in one "
                  "node. With B = 4 no path does: the cost grows with log log N, and is above the "
                  "classic tree's at every N here.",
              .jobs = sweep_jobs(sweep),
              .charts = one_chart("sequential", chart)};
  sweep.common.trees = {"belga", "classic"};
  sweep.B = {4};
  add_variants(study, sweep, "with B = 4");
  return study;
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
  study.charts = one_chart("working-set", {"The working-set tree, B = 32",
                                           {"hot_keys", "hot keys w", Scale::log2},
                                           search_cost_axis,
                                           "N",
                                           "N = "});
  return study;
}

Study wide_study() {
  Study study{
      .name = "wide",
      .title = "Where the wide tree's model cost beats the classic tree's",
      .caption =
          "The second half of 40,000 searches, on pages of 512 bytes with each tree's largest B. "
          "The classic tree pays for its height on any workload. The wide tree pays one "
          "more than its static levels on a local one, so it wins once the classic tree has "
          "more levels than that. On uniform searches it loses. Bars are the range over three "
          "seeds, and for the classic tree over the workloads too.",
      .charts = one_chart("wide", {"Model cost on pages of 512 bytes",
                                   {"N", "keys", Scale::log2},
                                   search_cost_axis,
                                   "structure"})};
  for (const std::string kind : {"sequential", "repeat", "uniform"}) {
    Sweep sweep = sweep_on_equal_pages({"classic"});
    for (int bits = 8; bits <= 24; bits += 2) {
      for (const std::uint64_t seed : {1, 2, 3}) {
        sweep.inputs.push_back(generated_input(
            kind, {.kind = kind, .keys = (1U << bits) - 1, .requests = 40'000, .seed = seed}));
      }
    }
    for (const Job& job : sweep_jobs(sweep)) study.jobs.push_back(job);
    sweep.common.trees = {"belga-wide"};
    add_variants(study, sweep, "on " + kind);
  }
  return study;
}

Study memory_study() {
  Sweep sweep = sweep_on_equal_pages({"classic", "belga", "belga-packed", "belga-wide"});
  sweep.pools = {3, 4, 16, 64, 256, 4096};
  for (const char* kind : {"sequential", "repeat", "zipf", "working-set"}) {
    sweep.inputs.push_back(generated_input(
        kind, {.kind = kind, .keys = (1 << 20) - 1, .requests = 100'000, .hot_keys = 64}));
  }
  return {.name = "memory",
          .title = "Page transfers as memory grows",
          .caption =
              "The second half of 100,000 searches among 1,048,575 keys, on pages of 512 bytes "
              "with each tree's largest B. A search of the classic tree reads four pages, so three "
              "frames of LRU keep none of them. That is where the others win on sequential and "
              "repeated searches; from four frames on they lose. On 64 hot keys the paper's tree "
              "also wins, for the few pools that hold its hot nodes and not the classic tree's.",
          .jobs = sweep_jobs(sweep),
          .charts = [](const Rows& rows) {
            std::vector<Chart> charts;
            for (const Rows& runs : group_rows(rows, {"input"})) {
              const std::string input = text_in(runs[0], "input");
              const LineChart chart{
                  "Equal pages and memory: " + input,
                  {"frames", "frames", Scale::log2},
                  {"net_io_per_request", "page transfers per search", Scale::log10},
                  "structure"};
              charts.push_back({"memory-" + input, line_chart(chart, runs)});
            }
            return charts;
          }};
}

Study map_study() {
  constexpr std::uint64_t keys = 50'000;
  constexpr std::uint64_t requests = 40'000;
  std::vector<std::string> online;
  for (const lab::TreeInfo& tree : lab::trees()) {
    // Tango's two forms would take more time than all the others, and are never near the best.
    if (tree.offline || tree.name.starts_with("tango")) continue;
    online.insert(tree.name == "classic" ? online.begin() : online.end(), tree.name);
  }
  Sweep sweep = sweep_on_equal_pages(online);
  sweep.page_sizes = {512, 2048};
  sweep.pools = {3, 16, 128};
  for (const char* kind :
       {"uniform", "zipf", "hotset", "working-set", "sequential", "finger", "repeat"}) {
    sweep.inputs.push_back(
        generated_input(kind, {.kind = kind, .keys = keys, .requests = requests}));
  }
  return {.name = "map",
          .title = "Which tree needs the fewest page transfers",
          .caption = "Every online tree but Tango, on " + trace::count_of(keys, "key") +
                     ", with the same page, the same LRU pool and its largest B. Reads plus writes "
                     "are counted over the second half of " +
                     trace::with_commas(requests) +
                     " searches, without the pages that the first half left dirty. A tie is shown "
                     "under the classic tree if it is among the best.",
          .jobs = sweep_jobs(sweep),
          .charts = [sweep](const Rows& rows) {
            return std::vector<Chart>{{"map", map_of_winners(sweep, rows)}};
          }};
}

Study hot_set_study() {
  constexpr std::uint64_t keys = 4'000'000;
  constexpr std::uint64_t most_requests = 400'000;
  Sweep sweep = sweep_on_equal_pages({"classic", "belga-packed", "belga-wide", "promote"});
  sweep.page_sizes = {4096};
  sweep.pools = {32, 64, 128, 256, 512, 1024, 2048};
  for (const std::uint64_t hot : {100, 500, 2000, 8000}) {
    sweep.inputs.push_back(generated_input(trace::with_commas(hot) + " hot keys",
                                           {.kind = "hotset",
                                            .keys = keys,
                                            .requests = std::min(200 * hot, most_requests),
                                            .seed = 7,
                                            .hot_keys = hot,
                                            .hot_share = 1}));
  }
  const auto charts = [sweep](const Rows& rows) {
    Rows of_paper = rows;
    std::erase_if(of_paper,
                  [](const Figures& row) { return text_in(row, "structure") == "promote"; });
    return std::vector<Chart>{
        {"hot-set", map_of_winners(sweep, of_paper,
                                   "Transfers per search: the Belga trees and the classic one")},
        {"hot-set-promote",
         map_of_winners(sweep, rows, "Transfers per search: the same, with promote")}};
  };
  return {
      .name = "hot-set",
      .title = "Where self-adjustment pays: the size of the hot set against memory",
      .caption = "Searches are uniform over scattered hot keys among " + trace::with_commas(keys) +
                 ". The second half is counted, of 200 searches a hot key and at most " +
                 trace::with_commas(most_requests) +
                 ". A cell has the winner, its transfers, and the runner-up. The "
                 "classic tree needs a frame for each hot key, and belga-packed one for every few.",
      .jobs = sweep_jobs(sweep),
      .charts = charts};
}

Study bound_study() {
  Study study{
      .name = "bound",
      .title = "Theorem 4.3: model cost over the best lower bound",
      .caption =
          "The second half of at least 2 N searches, with B = 2 log N as the theorem allows. "
          "The bound is the largest of the number of searches, and the interleave and funnel "
          "bounds over log B. The classic tree's ratio grows with log N / log B on local "
          "searches, and Belga's does not. On uniform ones the classic tree is nearer the bound.",
      .charts = one_chart("bound", {"Cost over bound as N grows, with B = 2 log N",
                                    {"N", "keys", Scale::log2},
                                    bound_axis,
                                    "structure"})};
  for (const std::string kind : {"uniform", "repeat"}) {
    for (std::uint64_t bits = 6; bits <= 18; bits += 2) {
      const std::uint64_t keys = (std::uint64_t{1} << bits) - 1;
      // Packing changes no model cost, and takes far less memory.
      Sweep sweep = sweep_in_memory({"belga-packed", "classic"}, 2 * bits);
      sweep.common.bounds = true;
      sweep.inputs = {generated_input(
          kind,
          {.kind = kind, .keys = keys, .requests = std::max<std::uint64_t>(2 * keys, 40'000)})};
      add_variants(study, sweep, "on " + kind);
    }
  }
  return study;
}

}  // namespace belga::replayer
