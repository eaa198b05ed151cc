#include "belga/draw.hpp"

#include "lab/access.hpp"
#include "replay/draw/graphviz.hpp"
#include "replay/draw/steps.hpp"
#include "replay/words.hpp"
#include "trace/access.hpp"
#include "trace/text.hpp"
#include "trees/offline.hpp"

namespace belga {
namespace replayer {
namespace {

constexpr std::uint64_t max_drawn_keys = 1023;
constexpr std::uint64_t max_stepped_keys = 255;  // The page holds the tree once for each step.

// The keys as the trace spells them, by rank.
std::vector<std::string> key_names(const trace::Ranks& ranks) {
  std::vector<std::string> names(ranks.keys() + 1);
  for (std::uint64_t rank = 1; rank <= ranks.keys(); ++rank) {
    std::uint64_t number = rank;
    if (const auto& table = ranks.table()) {
      names[rank] = table->in_order()[rank - 1]->bytes;
      if (!ranks.trace().numeric()) continue;
      for (const unsigned char byte : names[rank]) number = number << 8 | byte;
    }
    names[rank] = std::to_string(number);
  }
  return names;
}

std::string draw(const std::string& name, lab::Options options, const trace::Trace& trace,
                 bool steps) {
  options.frames = 2 * max_drawn_keys;
  options.device = lab::Device::memory;
  const trace::Ranks& ranks = trace::Access::ranks(trace);
  const std::uint64_t most_keys = steps ? max_stepped_keys : max_drawn_keys;
  if (ranks.keys() > most_keys) {
    throw Error(ErrorCode::limit_exceeded,
                (steps ? "--steps" : "a drawing") +
                    (" is limited to " + trace::count_of(most_keys, "key")) + ", not " +
                    trace::with_commas(ranks.keys()));
  }
  if (steps && trace.requests() == 0) {
    refuse("--steps shows the last request, and the trace has none");
  }
  std::vector<lab::Key> future;
  if (lab::tree_info(name).offline) {
    trees::require_future_fits(name, trace.requests());
    future = ranks.all();
  }
  options.keys = ranks.keys();
  options.future = future;

  lab::Tree tree(name, options);
  // A wide tree's paths are not those of the binary reference tree, and each is a node anyway.
  std::optional<ReferencePaths> reference;
  if (!tree.options().fanout && (!steps || lab::tree_info(name).switches_paths)) {
    reference.emplace(options.keys);
  }
  const std::uint64_t earlier = trace.requests() - (steps ? 1 : 0);
  const std::string title = name + ", B = " + std::to_string(tree.options().B) + ", after " +
                            trace::count_of(earlier, "request");
  std::uint64_t done = 0;
  lab::Key last = 0;
  ranks.play([&](std::span<const std::uint64_t> keys) {
    for (const std::uint64_t key : keys) {
      last = key;
      if (done++ == earlier) return;
      tree.search(key);
      if (reference) reference->search(key);
    }
  });
  return steps ? draw_steps(title, tree, last, reference, key_names(ranks))
               : draw_trees(title, lab::Access::structure(tree), reference, key_names(ranks));
}

}  // namespace
}  // namespace replayer

std::string draw_tree(std::string_view tree, const lab::Options& options,
                      const trace::Trace& trace) {
  return replayer::draw(std::string(tree), options, trace, false);
}

std::string draw_last_search(std::string_view tree, const lab::Options& options,
                             const trace::Trace& trace) {
  return replayer::draw(std::string(tree), options, trace, true);
}

}  // namespace belga
