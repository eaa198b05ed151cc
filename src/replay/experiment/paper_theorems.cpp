// The paper's experiments that measure a theorem's two sides.

#include <cmath>

#include "bounds/interleave.hpp"
#include "lab/access.hpp"
#include "replay/experiment/charts.hpp"
#include "replay/experiment/paper.hpp"
#include "trace/generator.hpp"
#include "trees/bst_simulation.hpp"
#include "trees/static_mapping.hpp"

namespace belga::replayer {
namespace {

constexpr std::size_t theorem_frames = 4096;

lab::Tree tree_in_memory(const std::string& name, std::uint64_t keys, std::size_t B) {
  return {name, {.keys = keys, .B = B, .frames = theorem_frames, .device = lab::Device::memory}};
}

// Packing changes no model cost, and takes far less memory.
Figures measure_cost_over_bound(std::uint64_t keys, std::size_t B, std::uint64_t requests) {
  lab::Tree tree = tree_in_memory("belga-packed", keys, B);
  bounds::Interleave interleave(keys);
  trace::Generator generator({.kind = "uniform", .keys = keys});
  for (std::uint64_t done = 0; done < requests; ++done) {
    const std::uint64_t key = generator.next().key;
    tree.search(key);
    interleave.search(key);
  }
  const lab::Counters counters = tree.counters();
  return {{"model_cost", counters.model_cost},
          {"path_switches", counters.path_switches},
          {"interleave", interleave.value()},
          {"cost_over_bound", ratio(counters.model_cost, interleave.value())},
          {"log_log_N_over_log_B", std::log2(std::log2(keys)) / std::log2(B)}};
}

Figures measure_simulation(const std::string& name, std::uint64_t keys, std::size_t B,
                           std::uint64_t requests) {
  struct Dearest : model::Observer {
    explicit Dearest(trees::BstSimulation& watched) : bst(watched) {}
    void on(const model::Operation& operation) override {
      const std::uint64_t before = bst.model_cost();
      bst.on(operation);
      cost = std::max(cost, bst.model_cost() - before);
    }
    trees::BstSimulation& bst;
    std::uint64_t cost = 0;
  };
  lab::Tree tree = tree_in_memory(name, keys, B);
  storage::ScratchDisk disk(512, theorem_frames);
  trees::BstSimulation bst(disk.pages(), keys, lab::Access::structure(tree));
  Dearest dearest(bst);
  lab::Access::structure(tree).observe(&dearest);
  trace::Generator generator({.kind = "uniform", .keys = keys});
  for (std::uint64_t done = 0; done < requests; ++done) tree.search(generator.next().key);
  bst.check();
  return {{"log_B", std::log2(B)},
          {"b_tree_cost", tree.counters().model_cost},
          {"bst_cost", bst.model_cost()},
          {"mean_overhead", ratio(bst.model_cost(), tree.counters().model_cost)},
          {"worst_overhead", dearest.cost}};
}

// The mean is over the offsets below `offsets`; the walk is the one that defeats offset 0.
Figures measure_adversary(trees::Key keys, std::size_t B, std::size_t offsets) {
  std::vector<trees::Key> walk;
  std::uint64_t moves = 0;
  for (std::size_t offset = 0; offset < offsets; ++offset) {
    storage::ScratchDisk disk(lab::page_bytes_for("static-fixed", B), 64);
    trees::StaticTree tree({disk.pages(), keys, B}, trees::balanced_root, offset);
    if (offset == 0) walk = trees::adversary_walk(tree, trees::balanced_root, keys);
    moves += tree.follow(walk);
  }
  return {{"bst_moves", walk.size()},
          {"b_tree_moves", ratio(moves, offsets)},
          {"share", ratio(moves, offsets * walk.size())},
          {"one_over_log_B", ratio(1, trees::StaticTree::levels_per_node(B))}};
}

}  // namespace

Study interleave_study() {
  Study study{
      .name = "interleave",
      .title = "The Belga B-tree's cost over the interleave bound",
      .caption =
          "Uniform searches, at least N of them. The theorem says that cost over bound is "
          "O(1 + log log N / log B). Below about 1 on that scale a preferred path fits in "
          "one node, and a switch is one move and one rotation. Beyond it, cuts and merges "
          "work through several levels. This is not the competitive ratio: the bound limits "
          "the optimum only up to a constant."};
  for (const std::uint64_t B : {4, 6, 8, 16, 32}) {
    for (int bits = 4; bits <= 18; bits += 2) {
      const std::uint64_t keys = (std::uint64_t{1} << bits) - 1;
      const std::uint64_t requests = std::max<std::uint64_t>(keys, 20'000);
      study.add_job({{"B", B}, {"N", keys}, {"requests", requests}},
                    [=] { return measure_cost_over_bound(keys, B, requests); });
    }
  }
  study.charts = [](const Rows& rows) {
    const Axis y{"cost_over_bound", "model cost / interleave bound"};
    const LineChart by_keys{
        "Cost over bound as N grows", {"N", "keys", Scale::log2}, y, "B", "B = "};
    const LineChart by_theorem{"Cost over bound, for N from 15 to 262,143",
                               {"log_log_N_over_log_B", "log log N / log B"},
                               y,
                               "B",
                               "B = "};
    return std::vector<Chart>{{"interleave-by-keys", line_chart(by_keys, rows)},
                              {"interleave", line_chart(by_theorem, rows)}};
  };
  return study;
}

Study simulation_study() {
  constexpr std::uint64_t keys = 100'000;
  constexpr std::uint64_t requests = 5'000;
  Study study{.name = "simulation",
              .title = "Simulating a B-tree algorithm by a BST",
              .caption =
                  "A tree of red-black trees mirrors each B-tree through uniform searches. "
                  "The theorem says that each operation costs it O(log B). The classic tree "
                  "only moves, and k-splay rotates full nodes. Belga's line levels off "
                  "because its nodes never hold more than log N keys."};
  for (const char* name : {"k-splay", "belga-packed", "classic"}) {
    for (std::uint64_t B = 4; B <= 1024; B *= 2) {
      study.add_job({{"tree", name}, {"B", B}, {"N", keys}, {"requests", requests}},
                    [=] { return measure_simulation(name, keys, B, requests); });
    }
  }
  study.charts = [](const Rows& rows) {
    const Axis x{"B", "B (so the scale is log B)", Scale::log2};
    const LineChart mean{"The simulation's mean overhead",
                         x,
                         {"mean_overhead", "BST operations per B-tree operation"},
                         "tree"};
    const LineChart worst{"The simulation's dearest single operation",
                          x,
                          {"worst_overhead", "BST operations"},
                          "tree"};
    return std::vector<Chart>{{"simulation", line_chart(mean, rows)},
                              {"simulation-worst", line_chart(worst, rows)}};
  };
  return study;
}

Study static_study() {
  constexpr std::uint64_t keys = (1 << 14) - 1;
  Study study{.name = "static",
              .title = "Static BST to B-tree, on the adversary's walk",
              .caption =
                  "The walk tours a perfect BST and turns back at each bottom node of the "
                  "fixed mapping, which so pays for at least half of its moves whatever B "
                  "is. The randomised mapping, averaged over all its offsets, pays for "
                  "exactly one in floor(log B)."};
  for (const bool random : {false, true}) {
    for (std::uint64_t B = 4; B <= 1024; B *= 2) {
      const std::size_t offsets = random ? trees::StaticTree::levels_per_node(B) : 1;
      study.add_job({{"mapping", random ? "static-random" : "static-fixed"}, {"B", B}, {"N", keys}},
                    [=] { return measure_adversary(keys, B, offsets); });
    }
  }
  study.charts = one_chart("static", {.title = "Both static mappings on the adversary's walk",
                                      .x = {"B", "B", Scale::log2},
                                      .y = {"share", "B-tree moves per BST move"},
                                      .series = "mapping",
                                      .guide = {"one_over_log_B", "1 / floor(log B)"}});
  return study;
}

}  // namespace belga::replayer
