#pragma once

#include <map>

#include "belga/advice.hpp"
#include "replay/plan.hpp"
#include "replay/row.hpp"

namespace belga::replayer {

ReplayOptions replay_options_of(const AdviceOptions& options);

// The replays of one trace that an advice rests on. None is made twice.
class Trials {
 public:
  // A size of memory, and its share of the data.
  using Sizes = std::map<std::uint64_t, double>;

  Trials(const trace::Trace& trace, const AdviceOptions& options, const DataModel& model,
         std::uint64_t data_bytes);

  const std::vector<std::string>& indexes() const { return replay_.indexes; }
  std::uint64_t least_bytes() const { return least_bytes_; }
  void add_share(Sizes& sizes, double share) const;  // It is raised to the smallest pool.
  void add_bytes(Sizes& sizes, std::uint64_t bytes) const;

  // A point for each size and each of these indexes.
  Rows points(const Sizes& sizes, const std::vector<std::string>& indexes);
  Figures with_compression(std::uint64_t bytes, const std::string& index, bool compress);
  const std::vector<std::string>& doubts() const { return doubts_; }

 private:
  IndexSetup setup_for(std::uint64_t bytes, const std::string& index) const;
  std::vector<ReplayResult> run(const std::vector<IndexSetup>& setups);

  const trace::Trace& trace_;
  const AdviceOptions& options_;
  const DataModel& model_;
  std::uint64_t data_bytes_;
  ReplayOptions replay_;
  std::uint64_t least_bytes_ = 0;
  std::map<std::pair<std::uint64_t, Index>, ReplayResult> results_;
  std::vector<std::string> doubts_;
};

}  // namespace belga::replayer
