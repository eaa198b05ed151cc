// Experiments on the paper's second and third open problems. They are evidence, not proof.

#include <cmath>

#include "lab/better_of_two.hpp"
#include "lab/registry.hpp"
#include "replay/experiment/charts.hpp"
#include "replay/experiment/paper.hpp"
#include "storage/scratch_disk.hpp"
#include "trace/generator.hpp"
#include "trees/blocks/adversaries.hpp"
#include "trees/static_mapping.hpp"

namespace belga::replayer {
namespace {

using Searches = std::vector<trees::Key>;

const Axis blocked_B_axis{"B", "B", Scale::log2};
const Axis blocked_ratio_axis{"ratio", "model cost / (BST cost / log B + 1)"};

struct BlockedRun {
  std::string tree;  // Whose page it gets.
  std::uint64_t keys;
  std::size_t B;
  std::uint64_t seed = 1;
  bool random_cuts = false;
};

// A blocked tree in memory. An offline one is shown `future`.
class BlockedBench {
 public:
  using Make = decltype(trees::TreeKind::make);

  explicit BlockedBench(const BlockedRun& run, std::span<const trees::Key> future = {},
                        Make make = nullptr)
      : B_(run.B),
        disk_(lab::page_bytes_for(run.tree, run.B), 256),
        tree_((make != nullptr ? make : lab::tree_kind(run.tree).make)(
            {.pages = disk_.pages(),
             .keys = static_cast<trees::Key>(run.keys),
             .B = run.B,
             .seed = run.seed,
             .future = future,
             .random_cuts = run.random_cuts})) {}

  trees::SearchTree& tree() { return *tree_; }

  // The second half is counted.
  Figures measure(std::span<const trees::Key> searches) {
    const auto& inner = dynamic_cast<const trees::InnerBst&>(*tree_);
    const std::span counted = searches.subspan(searches.size() / 2);
    for (const trees::Key key : searches.first(searches.size() / 2)) tree_->search(key);
    const std::uint64_t cost_before = tree_->model_cost();
    const std::uint64_t bst_cost_before = inner.bst_cost();
    for (const trees::Key key : counted) tree_->search(key);
    const std::uint64_t cost = tree_->model_cost() - cost_before;
    const std::uint64_t bst_cost = inner.bst_cost() - bst_cost_before;
    return {{"model_cost", cost},
            {"bst_cost", bst_cost},
            {"ratio", cost / (bst_cost / std::log2(B_) + counted.size())}};
  }

 private:
  std::size_t B_;
  storage::ScratchDisk disk_;
  std::unique_ptr<trees::SearchTree> tree_;
};

void add_blocked_job(Study& study, const char* figure, const BlockedRun& run,
                     const std::string& workload, std::uint64_t requests) {
  study.add_job(
      {{"figure", figure},
       {"tree", run.tree},
       {"workload", workload},
       {"B", run.B},
       {"N", run.keys},
       {"requests", requests}},
      [=] {
        trace::Generator generator({.kind = workload, .keys = run.keys, .requests = requests});
        Searches searches(requests);
        for (trees::Key& key : searches) key = generator.next().key;
        return BlockedBench(run, searches).measure(searches);
      });
}

// Both adversaries know the tree with even cuts, and not the random choices of the other.
Figures measure_walk_of_borders(const BlockedRun& run) {
  BlockedBench known({run.tree, run.keys, run.B}, {}, trees::blocks::make_walker);
  const Searches walk = trees::adversary_walk(known.tree(), trees::balanced_root, run.keys);
  return BlockedBench(run, walk, trees::blocks::make_walker).measure(std::span(walk).first(1));
}

Figures measure_dearest_searches(const BlockedRun& run) {
  BlockedBench known({run.tree, run.keys, run.B});
  Searches searches(1000);
  for (trees::Key& key : searches) {
    key = trees::blocks::dearest_key(known.tree());
    known.tree().search(key);
  }
  return BlockedBench(run).measure(searches);
}

// Each round sweeps on through the keys for a fifth of its length, which favours belga, and then
// draws from 8 new scattered keys, which favours the working-set tree.
Figures measure_better_of_two(std::uint64_t keys, std::uint64_t round_length) {
  constexpr std::uint64_t rounds = 3;
  constexpr std::size_t B = 64;
  trace::Generator sweep({.kind = "sequential", .keys = keys});
  std::vector<lab::Key> searches;
  for (std::uint64_t round = 1; round <= rounds; ++round) {
    trace::Generator hot(
        {.kind = "hotset", .keys = keys, .seed = round, .hot_keys = 8, .hot_share = 1});
    for (std::uint64_t i = 0; i < round_length; ++i) {
      searches.push_back((i < round_length / 5 ? sweep : hot).next().key);
    }
  }
  const lab::BetterOfTwo costs = lab::run_better_of_two(keys, B, searches);
  const std::uint64_t cheaper = std::min(costs.alone[0], costs.alone[1]);
  return {{"belga_cost", costs.alone[0]},
          {"working_set_cost", costs.alone[1]},
          {"price_of_belga", costs.prices[0]},
          {"price_of_working_set", costs.prices[1]},
          {"best_schedule_cost", costs.best_schedule},
          {"online_cost", costs.online},
          {"conversions", costs.conversions},
          {"best_schedule_over_cheaper", ratio(costs.best_schedule, cheaper)},
          {"online_over_cheaper", ratio(costs.online, cheaper)}};
}

}  // namespace

Study blocked_study() {
  Study study{
      .name = "blocked",
      .title = "Open problem 2: BST algorithms run as B-trees",
      .caption =
          "Evidence, not proof. The paper conjectures that any BST algorithm has a B-tree form for "
          "which this ratio stays bounded as B grows. One adapter runs each algorithm "
          "unchanged on a BST that is cut into blocks. The second half of each run is "
          "counted. Bars are the range over all the generated workloads."};
  for (const char* tree : {"splay-blocked", "greedy-blocked", "tango-blocked"}) {
    for (const trace::WorkloadKind& workload : trace::workload_kinds()) {
      for (std::size_t B = 16; B <= 1024; B *= 4) {
        add_blocked_job(study, "blocked", {tree, (1 << 14) - 1, B}, workload.name, 8000);
      }
    }
  }
  for (int bits = 14; bits <= 20; bits += 2) {
    for (std::size_t B = 16; B <= lab::max_B; B *= 4) {
      add_blocked_job(study, "blocked-splay", {"splay-blocked", (1U << bits) - 1, B}, "zipf",
                      30'000);
    }
  }
  study.charts = [](const Rows& rows) {
    const std::vector<Rows> figures = group_rows(rows, {"figure"});
    const LineChart by_tree{"Every workload, on 16,383 keys", blocked_B_axis, blocked_ratio_axis,
                            "tree"};
    const LineChart by_keys{"splay-blocked on zipf", blocked_B_axis, blocked_ratio_axis, "N",
                            "N = "};
    return std::vector<Chart>{{"blocked", line_chart(by_tree, figures[0])},
                              {"blocked-splay", line_chart(by_keys, figures[1])}};
  };
  return study;
}

Study adversary_study() {
  Study study{
      .name = "adversary",
      .title = "Open problem 2: two adversaries against the blocks",
      .caption =
          "Evidence, not proof. One adversary is a BST algorithm that never rotates, and walks "
          "along the borders of the blocks. With even cuts its ratio grows as log B, so that "
          "adapter does not settle the conjecture; random cuts bring the mean back. The other asks "
          "splay-blocked each time for the key whose path crosses the most borders for its length. "
          "Both know the even cuts, and not the random ones. Bars are the range over seeds."};
  constexpr std::uint64_t keys = (1 << 14) - 1;
  for (const bool walks : {true, false}) {
    for (const bool random : {false, true}) {
      const std::string line = std::string(walks ? "a walk, " : "splay-blocked with ") +
                               (random ? "random" : "even") + " cuts";
      const std::uint64_t seeds = !random ? 1 : walks ? 100 : 3;
      for (std::size_t B = 16; B <= 1024; B *= 4) {
        for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
          const BlockedRun run{"splay-blocked", keys, B, seed, random};
          study.add_job({{"adversary", line}, {"B", B}, {"N", keys}, {"seed", seed}}, [=] {
            return walks ? measure_walk_of_borders(run) : measure_dearest_searches(run);
          });
        }
      }
    }
  }
  study.charts = one_chart("adversary", {"Two adversaries, on 16,383 keys", blocked_B_axis,
                                         blocked_ratio_axis, "adversary"});
  return study;
}

Study better_of_two_study() {
  Study study{
      .name = "better-of-two",
      .title = "Open problem 3: the better of two trees",
      .caption =
          "Evidence, not proof. Three rounds, each a sweep that favours belga and then 8 hot keys "
          "that favour the working-set tree, with B = 64. The best schedule knows the future, and "
          "pays a measured price for each conversion. The online tree converts by model operations "
          "when the other has gained that price. To know when, it simulates both in memory that "
          "the model does not allow; doing without that is the problem."};
  for (const std::uint64_t keys : {1 << 9, 1 << 11, 1 << 13}) {
    for (std::uint64_t times = 1; times <= 64; times *= 2) {
      study.add_job({{"N", keys}, {"round_over_N", times}},
                    [=] { return measure_better_of_two(keys, times * keys); });
    }
  }
  study.charts = [](const Rows& rows) {
    const auto chart = [&](const char* title, const char* column) {
      return line_chart({title,
                         {"round_over_N", "searches in a round / N", Scale::log2},
                         {column, "model cost / the cheaper tree's"},
                         "N",
                         "N = "},
                        rows);
    };
    return std::vector<Chart>{
        {"better-of-two-offline",
         chart("The best schedule of belga and working-set", "best_schedule_over_cheaper")},
        {"better-of-two", chart("One tree that converts online", "online_over_cheaper")}};
  };
  return study;
}

}  // namespace belga::replayer
