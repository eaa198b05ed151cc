#include "lab/optimal_paging.hpp"
#include "replay/lower_bound.hpp"
#include "replay/measure.hpp"

namespace belga::replayer {
namespace {

Cost cost_of(const lab::Counters& counters) {
  return {counters.reads, counters.writes, counters.model_cost, counters.path_switches};
}

class TreeSubject : public Subject {
 public:
  TreeSubject(lab::Tree& tree, const trace::Ranks& ranks, Paging paging)
      : tree_(tree), ranks_(ranks) {
    if (paging == Paging::opt) optimal_.emplace(tree);
  }

  void prepare(std::span<const trace::Request> batch,
               std::span<const trace::Details> /*details*/) override {
    ranks_.of(batch, keys_);
  }
  bool run(std::size_t place, const trace::Request& /*request*/) override {
    return tree_.search(keys_[place]);
  }
  void forget_warm_up() override {
    owed_by_warm_up_ = tree_.dirty_pages();
    if (optimal_) optimal_->start_counting();
  }
  void write_back() override { tree_.flush(); }
  Cost cost() const override { return cost_of(tree_.counters()); }

  std::uint64_t owed_by_warm_up() const { return owed_by_warm_up_; }
  std::optional<Cost> optimal_paging() const {
    if (!optimal_) return std::nullopt;
    const storage::IoCounts counts = optimal_->counts();
    return Cost{counts.reads, counts.writes};
  }

 private:
  lab::Tree& tree_;
  const trace::Ranks& ranks_;
  std::vector<lab::Key> keys_;
  std::optional<lab::OptimalPaging> optimal_;
  std::uint64_t owed_by_warm_up_ = 0;
};

}  // namespace

ReplayResult replay_tree(const std::string& name, lab::Options options, const trace::Ranks& ranks,
                         const ReplaySettings& settings) {
  const lab::TreeInfo info = lab::tree_info(name);
  options.keys = ranks.keys();
  lab::validate(name, options);
  const std::vector<lab::Key> future = info.offline ? ranks.all() : std::vector<lab::Key>();
  options.future = future;
  if (settings.progress) options.while_building = [&] { settings.progress(std::nullopt); };

  const Stopwatch building;
  lab::Tree tree(name, options);
  ReplayResult result{.name = name,
                      .switches_paths = info.switches_paths,
                      .B = tree.options().B,
                      .page_bytes = tree.options().page_bytes,
                      .frames = tree.options().frames,
                      .keys = options.keys,
                      .build = cost_of(tree.build_counters()),
                      .build_seconds = building.seconds()};
  TreeSubject subject(tree, ranks, settings.paging);
  measure(subject, ranks.trace(), settings, result);
  result.device = tree.options().device;
  result.file_bytes = tree.file_bytes();
  result.optimal_paging = subject.optimal_paging();
  result.discount_warm_up(subject.owed_by_warm_up());
  if (tree.options().fanout) result.tuning = lab::tuning_of(tree.options());
  if (settings.bounds) {
    const std::uint64_t requests = ranks.trace().requests();
    result.lower_bound = bst_bounds(ranks, requests - result.requests, [&] {
                           if (settings.progress) settings.progress(requests);
                         }).best_for(result.B);
  }
  return result;
}

}  // namespace belga::replayer
