#include "bounds/optimum.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <unordered_map>

#include "belga/error.hpp"
#include "bounds/tiny_tree.hpp"

namespace belga::bounds {
namespace {

// Every state of the model, with the operations between them.
class StateGraph {
 public:
  using Costs = std::vector<std::uint32_t>;  // The least that reaches each state.
  static constexpr std::uint32_t unreached = UINT32_MAX;

  StateGraph(int keys, std::size_t B) {
    number_of(TinyTree::vine(keys));
    while (states_.size() < found_.size()) {
      const TinyTree tree = found_[states_.size()];
      State state{tree.keys_at_pointer(), number_of(tree.with_pointer_on_root()), {}};
      for (const TinyTree& next : tree.after_one_operation(B)) {
        state.next.push_back(number_of(next));
      }
      states_.push_back(std::move(state));
    }
  }

  std::size_t size() const { return states_.size(); }

  // The pointer starts on the root, touches the key, and may then go on restructuring.
  Costs after_search(const Costs& before, int key) const {
    Costs costs(size(), unreached);
    for (std::size_t at = 0; at < size(); ++at) {
      costs[states_[at].restarted] = std::min(costs[states_[at].restarted], before[at] + 1);
    }
    spread(costs);
    for (std::size_t at = 0; at < size(); ++at) {
      if ((states_[at].keys_at_pointer >> key & 1) == 0) costs[at] = unreached;
    }
    spread(costs);
    return costs;
  }

 private:
  struct State {
    unsigned keys_at_pointer;
    std::uint32_t restarted;  // The same tree with the pointer on the root.
    std::vector<std::uint32_t> next;
  };

  std::uint32_t number_of(const TinyTree& tree) {
    const auto [entry, is_new] = numbers_.try_emplace(tree.id(), found_.size());
    if (is_new) found_.push_back(tree);
    return entry->second;
  }

  // Shortest paths, from all reached states at once.
  void spread(Costs& costs) const {
    std::map<std::uint32_t, std::vector<std::uint32_t>> by_cost;
    for (std::uint32_t at = 0; at < size(); ++at) {
      if (costs[at] != unreached) by_cost[costs[at]].push_back(at);
    }
    for (const auto& [cost, reached] : by_cost) {
      for (const std::uint32_t at : reached) {
        if (costs[at] < cost) continue;
        for (const std::uint32_t next : states_[at].next) {
          if (costs[next] <= cost + 1) continue;
          costs[next] = cost + 1;
          by_cost[cost + 1].push_back(next);
        }
      }
    }
  }

  std::vector<TinyTree> found_;
  std::unordered_map<std::uint64_t, std::uint32_t> numbers_;
  std::vector<State> states_;
};

}  // namespace

void require_tiny(std::uint64_t keys, std::uint64_t searches) {
  if (keys <= max_optimum_keys && searches <= max_optimum_searches) return;
  throw Error(ErrorCode::limit_exceeded,
              "the exact optimum is limited to " + std::to_string(max_optimum_keys) + " keys and " +
                  std::to_string(max_optimum_searches) + " searches, not " + std::to_string(keys) +
                  " and " + std::to_string(searches));
}

std::uint64_t offline_optimum(std::uint64_t keys, std::uint64_t B,
                              std::span<const std::uint64_t> searches) {
  require_tiny(keys, searches.size());
  if (B < 2) throw Error(ErrorCode::invalid_argument, "B must be at least 2");
  for (const std::uint64_t key : searches) {
    if (key >= 1 && key <= keys) continue;
    throw Error(ErrorCode::invalid_argument, "the exact optimum needs keys of 1.." +
                                                 std::to_string(keys) + ", not " +
                                                 std::to_string(key));
  }
  if (searches.empty()) return 0;
  const StateGraph graph(keys, B);
  StateGraph::Costs costs(graph.size(), 0);
  for (const std::uint64_t key : searches) costs = graph.after_search(costs, key - 1);
  return *std::min_element(costs.begin(), costs.end());
}

}  // namespace belga::bounds
